/** The site's sidebar: each section's pages of docs/, in order. A page that is not listed goes at the end of "Reference". */
export const SECTIONS = {
  'Getting started': ['tutorial', 'install', 'troubleshooting'],
  Recipes: ['recipe-fit', 'recipe-portfolio', 'recipe-control', 'recipe-arm', 'recipe-mesh'],
  'Coming from': ['from-scipy', 'from-casadi', 'from-ipopt'],
  'Stating a problem': ['modelling', 'arrays', 'kinks', 'dynamics', 'tables', 'dense', 'functions'],
  Solving: ['options', 'statuses', 'warm-starts', 'starts', 'sensitivities', 'worker'],
  'Files and other tools': ['formats', 'scripts', 'command-line', 'clients'],
  Reference: ['methods', 'backends', 'linear-solvers', 'performance', 'benchmarks', 'demo', 'architecture'],
  API: [],
};

/** TypeDoc names an entry point by its path. Users know it by what they import. */
export const IMPORTED_AS = { index: 'thalweg', 'model/dynamics': 'thalweg/dynamics', worker: 'thalweg/worker' };

/** Types that users meet in signatures but cannot import. Any other type without an export stays out of the reference. */
export const SUPPORTING_MODULE = 'Supporting types';
export const SUPPORTING_TYPES = [
  'ArrayExpression',
  'Block',
  'Changeable',
  'Changes',
  'Checks',
  'Conflict',
  'CrossoverReport',
  'CurvatureCheck',
  'DerivativeFault',
  'Evaluations',
  'FileContents',
  'Gradient',
  'Grid',
  'MatrixValues',
  'Optimum',
  'PointLike',
  'Runaway',
  'Sensitivity',
  'SensitivityOptions',
  'SensitivityStatus',
  'SparseOperand',
  'SparsePattern',
  'StartsSummary',
];
