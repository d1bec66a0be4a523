// A shape is a term with its variables and numbers left blank, spelled in prefix order. A token holds an operation or
// one of these two blanks, and an argument: the blank's index, the length of a sum or a whole exponent. This is also
// AssemblyScript.
export const INPUT = 254;
export const DATUM = 255;

export function token(kind: i32, argument: i32): i32 {
  return kind | (argument << 8);
}

export function kindOf(packed: i32): i32 {
  return packed & 0xff;
}

export function argumentOf(packed: i32): i32 {
  return packed >> 8;
}
