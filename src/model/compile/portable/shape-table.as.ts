/** The places in a shape's record. */
export enum Field {
  /** The next shape with the same hash, or 0. */
  Next,
  Inputs,
  Data,
  /** Its group in the chunk being sorted, or -1. */
  Group,
  TokenCount,
  Tokens,
}

/** Small enough that no step of the hash overflows. */
const HASH_MASK = (1 << 24) - 1;
const HASH_FACTOR = 61;
const FIRST_ROOM = 128;

/** The shapes met so far. A shape is known by where its record starts, which is never 0. */
export class ShapeTable {
  records: Ints;
  private end: i32 = 1;
  private readonly firstWithHash: Ints;

  constructor(
    private readonly host: Host,
    hashes: i32,
  ) {
    this.records = host.ints(FIRST_ROOM);
    this.firstWithHash = host.ints(hashes | 1);
  }

  /** Adds the shape if it is new. */
  find(tokens: Ints, count: i32, inputs: i32, data: i32): i32 {
    const records = this.records;
    let hash = 0;
    for (let k = 0; k < count; k++) hash = (HASH_FACTOR * hash + tokens[k]) & HASH_MASK;
    hash %= this.firstWithHash.length;
    for (let shape = this.firstWithHash[hash]; shape !== 0; shape = records[shape + Field.Next]) {
      if (records[shape + Field.TokenCount] !== count) continue;
      let k = 0;
      while (k < count && records[shape + Field.Tokens + k] === tokens[k]) k++;
      if (k === count) return shape;
    }
    return this.add(tokens, count, inputs, data, hash);
  }

  private add(tokens: Ints, count: i32, inputs: i32, data: i32, hash: i32): i32 {
    const shape = this.end;
    this.end += Field.Tokens + count;
    if (this.end > this.records.length) {
      const larger = this.host.ints(2.0 * this.end);
      larger.set(this.records);
      this.records = larger;
    }
    const records = this.records;
    records[shape + Field.Next] = this.firstWithHash[hash];
    records[shape + Field.Inputs] = inputs;
    records[shape + Field.Data] = data;
    records[shape + Field.Group] = -1;
    records[shape + Field.TokenCount] = count;
    for (let k = 0; k < count; k++) records[shape + Field.Tokens + k] = tokens[k];
    this.firstWithHash[hash] = shape;
    return shape;
  }
}
