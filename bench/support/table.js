/** Rows with the same first cell stand together. */
export function printTable(title, rows) {
  const text = (value) => (typeof value === 'number' && value % 1 ? value.toPrecision(3) : `${value ?? ''}`);
  const heads = Object.keys(rows[0]);
  const rank = (row) => rows.findIndex((other) => other[heads[0]] === row[heads[0]]);
  const body = rows.toSorted((a, b) => rank(a) - rank(b)).map((row) => heads.map((head) => text(row[head])));
  const widths = heads.map((head, k) => Math.max(head.length, ...body.map((row) => row[k].length)));
  console.log(`\n${title}\n`);
  for (const row of [heads, widths.map((width) => '-'.repeat(width)), ...body]) {
    console.log(`| ${row.map((cell, k) => cell.padEnd(widths[k])).join(' | ')} |`);
  }
}
