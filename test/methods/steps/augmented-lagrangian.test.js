import { testSavings } from '../../support/steps.js';

testSavings({ method: 'augmented-lagrangian' }, [
  ['the second-order correction', 6, 25],
  ["the slacks' reset", 101, 52],
]);
