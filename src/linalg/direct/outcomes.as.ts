/** What a slice of work came to. */
export const UNFINISHED = 0;
export const CORRECT = 1;
export const WRONG = 2;
export const SINGULAR = 3;
export const SOLVED = 4;
export const INEXACT = 5;
