// The manual as a site: README.md, the pages of docs/, and the API reference from the types.
// Its links are all relative, so it works from any path, as the demo does.
import { SECTIONS, SUPPORTING_MODULE } from './tools/manual/contents.js';

export default {
  name: 'Thalweg',
  out: 'dist-demo/manual',
  readme: 'README.md',
  projectDocuments: ['docs/*.md'],
  entryPoints: ['src/index.ts', 'src/model/dynamics/index.ts', 'src/worker/index.ts'],
  tsconfig: 'tsconfig.build.json',
  plugin: ['typedoc-plugin-missing-exports', './tools/manual/plugin.js'],
  internalModule: SUPPORTING_MODULE,
  excludeExternals: true,
  excludeInternal: true,
  excludePrivate: true,
  excludeProtected: true,
  disableSources: true,
  includeHierarchySummary: false,
  // `npm run typecheck` does that.
  skipErrorChecking: true,
  treatWarningsAsErrors: true,
  validation: { notExported: false },
  groupOrder: [...Object.keys(SECTIONS), 'Functions', 'Classes', '*'],
  navigation: { includeGroups: true, includeFolders: false },
  headings: { readme: false, document: false },
  searchInDocuments: true,
  searchInComments: true,
  visibilityFilters: {},
  highlightLanguages: ['js', 'ts', 'json', 'html', 'sh', 'python', 'julia'],
  ignoredHighlightLanguages: ['ampl', 'csv'],
  customCss: 'tools/manual/theme.css',
  favicon: 'demo/icon.svg',
};
