import { decodeText } from '../src/formats/text.js';
import { Benchmark } from './page/benchmark.js';
import { Desk } from './page/desk.js';
import { byId, copyOnPress, debounced, onPress, showNotice } from './page/dom.js';
import { onFiles } from './page/drop.js';
import { Gallery } from './page/gallery.js';
import type { Pane } from './page/pane.js';
import { onSettingsChange, readSettings, resetStarts, showSettings } from './page/settings.js';
import { createTabs, markTab, nameOf } from './page/tabs.js';
import { startTheme } from './page/theme.js';
import { Workbench } from './page/workbench.js';
import { readLink, writeLink } from './state/link.js';
import { MOST_BYTES } from './state/pack.js';
import { initialView, type View } from './state/state.js';

/** Milliseconds of quiet before the address follows a change. Browsers limit how often it may. */
const ADDRESS_PAUSE = 300;
/** A dropped model up to this size opens in the editor. */
const MOST_EDITED_BYTES = 500_000;

/** Counts changes of view, so that a link that is still being packed or unpacked cannot overwrite a later one. */
let visit = 0;
const updateAddress = debounced(ADDRESS_PAUSE, () => void writeAddress());
const workbench = new Workbench();
const gallery = new Gallery(workbench, updateAddress);
const desk = new Desk(workbench, updateAddress);
const benchmark = new Benchmark();
let pane: Pane = gallery;

function open(view: View, files?: readonly File[]): void {
  visit++;
  pane.leave();
  markTab(view);
  byId('workbench').dataset.view = nameOf(view);
  if (view.view === 'example') (pane = gallery).open(view, files?.[0]);
  else if (view.view === 'editor') (pane = desk).open(view, files);
  else {
    workbench.leave();
    (pane = benchmark).open();
  }
}

function go(view: View, files?: readonly File[]): void {
  showNotice('');
  resetStarts();
  history.pushState(null, '', view.view === 'example' ? `#example=${view.id}` : `#view=${view.view}`);
  open(view, files);
  void writeAddress();
}

async function writeAddress(): Promise<void> {
  const [before, view] = [visit, pane.view()];
  const text = view.view === 'editor' ? view.model : view.view === 'example' ? view.data : undefined;
  if (new Blob([text ?? '']).size > MOST_BYTES)
    return showNotice('This text is too long for a link, so the address no longer follows it.');
  const link = await writeLink({ ...view, settings: readSettings() });
  if (visit === before) history.replaceState(null, '', `#${link}`);
}

async function followAddress(): Promise<void> {
  const own = ++visit;
  const { state, complaints } = await readLink(location.hash);
  if (own !== visit) return;
  showNotice(complaints.join(' '));
  showSettings(state.settings);
  open(state);
}

async function openFiles(files: File[]): Promise<void> {
  const [file] = files;
  const text = async () => decodeText(new Uint8Array(await file.arrayBuffer()));
  const viewOf = (id: 'denoise' | 'fit') => (nameOf(pane.view()) === id ? gallery.view() : initialView(id));
  if (files.length > 1) go({ view: 'editor' }, files);
  else if (file.type.startsWith('image/'))
    go({ ...viewOf('denoise'), values: { ...viewOf('denoise').values, noise: 0 } }, files);
  else if (/\.(csv|tsv)$/i.test(file.name)) {
    if (file.size > MOST_BYTES) throw new Error(`the curve fit takes at most ${MOST_BYTES / 1e6} MB of data.`);
    go({ ...viewOf('fit'), data: await text() });
  } else if (/\.mod$/i.test(file.name) && file.size <= MOST_EDITED_BYTES) go({ view: 'editor', model: await text() });
  else go({ view: 'editor' }, files);
}

startTheme();
createTabs(go);
onFiles((files) => void openFiles(files).catch((error: Error) => showNotice(`${files[0].name}: ${error.message}`)));
onPress('solve', () => pane.solve());
onPress('dismiss', () => showNotice(''));
onSettingsChange(() => {
  pane.solve();
  updateAddress();
});
copyOnPress('copy-link', () => writeAddress().then(() => location.href));
addEventListener('hashchange', () => void followAddress());
void followAddress();
