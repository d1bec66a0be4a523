set BASINS;
set CANALS within BASINS cross BASINS;
param inflow {BASINS} default 0;
param kept {CANALS} in (0, 1];
param yield {CANALS} >= 0;
param capacity {CANALS} default Infinity;

maximize Harvest;
node Basin {b in BASINS}: net_out <= inflow[b];
arc Flow {(i, j) in CANALS} >= 0, <= capacity[i, j],
  from Basin[i], to Basin[j] kept[i, j], obj Harvest yield[i, j];
