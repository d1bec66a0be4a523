\ Three feeds, with a cost that rises with the amount.
Minimize
 cost: 2 oats + 3.5 barley - corn + 4
       + [ 2 oats ^ 2 - oats * barley + 4 corn ^2 ] / 2
Subject To
 mass: oats + barley + corn = 10
 fibre: 1 <= 0.3 oats + 0.1 barley <= 2.5
 risk: - barley + [ corn ^ 2 + 0.5 oats * corn ] <= 12
Bounds
 oats <= 8
 1 <= barley <= +inf
 corn free
End
