export function count(value: number): string {
  return value.toLocaleString('en-US');
}

export function figure(value: number, digits = 7): string {
  if (!Number.isFinite(value)) return '–';
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-3 || size >= 1e7)) return value.toExponential(Math.min(digits, 5) - 1);
  return String(Number(value.toPrecision(digits)));
}

export function duration(seconds: number): string {
  return seconds < 0.9995 ? `${figure(1000 * seconds, 3)} ms` : `${figure(seconds, 3)} s`;
}
