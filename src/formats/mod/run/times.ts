import { quoted } from '../../../quote.js';
import { Fault } from '../source.js';

// GNU MathProg's calendar: a time is the seconds since the start of 1970, in UTC.

const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const DAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
const DAY = 86_400_000;
const SHORTHANDS: Record<string, string> = { D: '%m/%d/%y', F: '%Y-%m-%d', R: '%H:%M', T: '%H:%M:%S', h: '%b' };
const spelledOut = (format: string) => format.replace(/%(.)/g, (whole, letter) => SHORTHANDS[letter] ?? whole);
const pad = (value: number, width = 2, fill = '0') => String(value).padStart(width, fill);

function dayOfYear(date: Date): number {
  return Math.floor((date.getTime() - new Date(0).setUTCFullYear(date.getUTCFullYear())) / DAY);
}

function fieldsOf(date: Date): Record<string, string | number> {
  const [year, month, day] = [date.getUTCFullYear(), date.getUTCMonth(), date.getUTCDate()];
  const [hour, weekday] = [date.getUTCHours(), date.getUTCDay()];
  const sinceMonday = (weekday + 6) % 7;
  // ISO 8601: a week belongs to the year of its Thursday.
  const thursday = new Date(date.getTime() + (3 - sinceMonday) * DAY);
  const week = (daysIntoWeek: number) => pad(Math.floor((dayOfYear(date) + 7 - daysIntoWeek) / 7));
  return {
    ...{ a: DAYS[weekday].slice(0, 3), A: DAYS[weekday], u: sinceMonday + 1, w: weekday },
    ...{ b: MONTHS[month].slice(0, 3), B: MONTHS[month], m: pad(month + 1) },
    ...{ C: pad(Math.floor(year / 100)), y: pad(year % 100), Y: pad(year, 4) },
    ...{ d: pad(day), e: pad(day, 2, ' '), j: pad(dayOfYear(date) + 1, 3) },
    ...{ g: pad(thursday.getUTCFullYear() % 100), G: pad(thursday.getUTCFullYear(), 4) },
    ...{ U: week(weekday), V: pad(Math.floor(dayOfYear(thursday) / 7) + 1), W: week(sinceMonday) },
    ...{ H: pad(hour), k: pad(hour, 2, ' '), I: pad(hour % 12 || 12), l: pad(hour % 12 || 12, 2, ' ') },
    ...{ p: hour < 12 ? 'AM' : 'PM', P: hour < 12 ? 'am' : 'pm' },
    ...{ M: pad(date.getUTCMinutes()), S: pad(date.getUTCSeconds()), '%': '%' },
  };
}

export function timeToText(seconds: number, format: string): string {
  const date = new Date(1000 * Math.round(seconds));
  if (!(date.getUTCFullYear() >= 1)) throw new Fault(`${seconds} is outside the range of dates`);
  const fields = fieldsOf(date);
  return spelledOut(format).replace(/%(.?)/g, (whole, letter) => {
    if (!Object.hasOwn(fields, letter)) throw new Fault(`${quoted(whole)} is not a time field`);
    return String(fields[letter]);
  });
}

const READ_FIELDS: Record<string, RegExp> = {
  ...Object.fromEntries([...'dHmMSy'].map((letter) => [letter, / *(\d\d?)/y])),
  Y: / *(\d{1,4})/y,
  b: / *([a-z]{3,9})/iy,
  z: / *(Z|[+-]\d\d:?\d\d)/y,
};

export function textToTime(text: string, format: string): number {
  const misfit = () => new Fault(`${quoted(text)} is not a time of the form ${quoted(format)}`);
  const found: Record<string, string> = {};
  let at = 0;
  for (const [piece, letter] of spelledOut(format).matchAll(/%([^%])|%%|[^ ]/g)) {
    const pattern = letter ? READ_FIELDS[letter] : / *(.)/y;
    if (!pattern) throw new Fault(`${quoted(piece)} is not a time field that can be read`);
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (!match || (!letter && match[1] !== piece[0])) throw misfit();
    [found[letter], at] = [match[1], pattern.lastIndex];
  }
  const { Y = 1970, y, m = 1, b, d = 1, H = 0, M = 0, S = 0, z = 'Z' } = found;
  const year = y ? Number(y) + (Number(y) < 69 ? 2000 : 1900) : Number(Y);
  const month = b ? MONTHS.findIndex((name) => name.toLowerCase().startsWith(b.toLowerCase())) : Number(m) - 1;
  const date = new Date(new Date(0).setUTCFullYear(year, month, Number(d)));
  if (date.getUTCMonth() !== month || Number(H) > 23 || Number(M) > 59 || Number(S) > 60) throw misfit();
  const zone = z === 'Z' ? 0 : Number(`${z[0]}1`) * (60 * Number(z.slice(1, 3)) + Number(z.slice(-2)));
  return date.getTime() / 1000 + 3600 * Number(H) + 60 * (Number(M) - zone) + Number(S);
}
