import { element } from '../page/dom.js';

/** Starts a studio in a frame with no origin and no network. What comes through its port is not to be trusted. */
export function openSandbox(onFailure: (message: string) => void): { port: MessagePort; close(): void } {
  const { port1: port, port2: theirs } = new MessageChannel();
  const frame = element('iframe', { src: './sandbox.html', hidden: true });
  frame.sandbox.add('allow-scripts');
  const hear = ({ source, data }: MessageEvent) => source === frame.contentWindow && onFailure(String(data));
  const loaded = new Promise((resolve) => frame.addEventListener('load', resolve));
  // The frame can fetch nothing, so it is handed its script.
  Promise.all([import('virtual:sandbox-script'), loaded]).then(
    ([script]) => frame.contentWindow?.postMessage(script.default, '*', [theirs]),
    () => onFailure(''),
  );
  addEventListener('message', hear);
  document.body.append(frame);
  port.start();
  return {
    port,
    close() {
      removeEventListener('message', hear);
      port.close();
      frame.remove();
    },
  };
}
