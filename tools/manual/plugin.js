// Makes TypeDoc's site read as a manual, while the pages stay plain Markdown with no front matter.
import { Comment, CommentTag, Converter, JSX, ReflectionKind } from 'typedoc';
import { runnerImport } from 'vite';
import { IMPORTED_AS, SECTIONS, SUPPORTING_MODULE, SUPPORTING_TYPES } from './contents.js';

const LISTED = Object.values(SECTIONS).flat();
const sectionOf = (page) => Object.keys(SECTIONS).find((name) => SECTIONS[name].includes(page)) ?? 'Reference';
const placeOf = (page) => (LISTED.includes(page) ? LISTED.indexOf(page) : LISTED.length);
const text = (words) => [{ kind: 'text', text: words }];
/** After the plugin that adds the types without an export, and before TypeDoc arranges the pages. */
const LATE = -10;

export async function load(app) {
  const { OPTION_TABLE } = (await runnerImport('./src/solve/option-table.ts')).module;
  const places = new Map();

  app.converter.on(Converter.EVENT_CREATE_DOCUMENT, (_, page) => {
    places.set(page, placeOf(page.name));
    page.frontmatter.group = sectionOf(page.name);
    plainHeadings(page.content);
    page.name = /^# (.*)/.exec(Comment.combineDisplayParts(page.content))[1];
  });
  app.converter.on(
    Converter.EVENT_RESOLVE_BEGIN,
    ({ project }) => {
      nameEntries(project);
      hideInternals(project);
      describeOptions(project, OPTION_TABLE);
    },
    LATE,
  );
  app.converter.on(Converter.EVENT_END, ({ project }) => {
    for (const group of project.groups) group.children.sort((a, b) => places.get(a) - places.get(b) || 0);
  });

  // TypeDoc's own option for such a link takes an address that is the same on every page.
  app.renderer.hooks.on('sidebar.begin', (context) =>
    JSX.createElement('a', { class: 'demo-link', href: context.relativeURL('../index.html') }, 'Open the demo'),
  );
}

/** TypeDoc leaves a heading's code out of its anchor, where GitHub keeps it. Without the backticks they agree. */
function plainHeadings(parts) {
  let before = '';
  for (const part of parts) {
    if (part.kind === 'code' && before.startsWith('#', before.lastIndexOf('\n') + 1))
      Object.assign(part, { kind: 'text', text: part.text.replaceAll('`', '') });
    before += part.text;
  }
}

function nameEntries(project) {
  for (const entry of project.getChildrenByKind(ReflectionKind.Module)) {
    entry.name = IMPORTED_AS[entry.name] ?? entry.name;
    entry.comment ??= new Comment();
    entry.comment.blockTags.push(new CommentTag('@group', text('API')));
  }
}

function hideInternals(project) {
  for (const item of Object.values(project.reflections)) {
    const isSupporting = (type) => type?.parent?.name === SUPPORTING_MODULE;
    const isUnlisted = isSupporting(item) && !SUPPORTING_TYPES.includes(item.name);
    const isUnreachableConstructor = item.kindOf(ReflectionKind.Constructor) && isSupporting(item.parent);
    const hasSymbolKey = /^\[[A-Z_]+\]$/.test(item.name);
    if (isUnlisted || isUnreachableConstructor || hasSymbolKey) project.removeReflection(item);
  }
  for (const module of project.getReflectionsByKind(ReflectionKind.SomeModule))
    if (!module.children?.length) project.removeReflection(module);
}

/** The options' types are mapped from their table, which also holds their meanings and defaults. */
function describeOptions(project, table) {
  for (const options of project.getReflectionsByKind(ReflectionKind.Interface)) {
    if (!Object.keys(table).every((name) => options.getChildByName([name]))) continue;
    for (const [name, option] of Object.entries(table))
      options.getChildByName([name]).comment ??= new Comment(
        text(`${option.help} The default is \`${option.default}\`.`),
      );
  }
}
