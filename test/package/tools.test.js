import { expect, test } from 'vitest';
import { kernelBytes, kernelText } from '../../kernels/wasm.js';
import { breakLines } from '../../tools/short-lines.js';

test("a kernel's text is printable, and gives back every byte", () => {
  const bytes = Uint8Array.from({ length: 512 }, (_, k) => (k < 256 ? k : 511 - k));
  expect(kernelText(bytes)).toMatch(/^[ -~]+$/);
  expect(kernelBytes(kernelText(bytes))).toEqual(bytes);
});

test('code means the same after its lines are broken, wherever the breaks fall', () => {
  const escapes = String.raw`a\\b\n\x41\u00e9\u{1F600}`.repeat(90);
  const statements = [
    `let s="${escapes}",t=\`${escapes}\${s.length}\${1}\`,r=String.raw\`${'x'.repeat(1000)}\`;`,
    'let n=0;for(let i=0;i<3;i++)n+=i;(n+=1);n++;++n;[n].map(v=>n+=v);for(;n<20;n++);n+=2;',
    'if(n>0)n++;else n--;do n++;while(n<30);try{if(n)throw n}catch(e){n+=e}',
    'function f(){return(n),s?{a:t,b:[r,/[;,]/.source]}:0}return f()',
  ];
  for (let shift = 0; shift < 310; shift += 7) {
    const given = `(()=>{${statements.map((text) => `"${' '.repeat(shift)}";${text}`).join('')},[f(),n]})()`;
    const { code, moved } = breakLines(given);
    expect(eval(code)).toEqual(eval(given));
    expect(code).toMatch(/^throw n/m);
    expect(code.slice(moved[given.indexOf('function f')])).toMatch(/^function f/);
  }
});
