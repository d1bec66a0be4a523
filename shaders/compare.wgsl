// Comparisons that are false for NaN. WGSL lets a compiler assume that there is none, and so turn `a < b` into
// `!(a >= b)`.
fn areNumbers(a: f32, b: f32) -> bool { return max(bitsOf(a) & 0x7fffffffu, bitsOf(b) & 0x7fffffffu) <= 0x7f800000u; }
fn isBelow(a: f32, b: f32) -> bool { return areNumbers(a, b) && (a < b); }
fn isAtMost(a: f32, b: f32) -> bool { return areNumbers(a, b) && (a <= b); }
