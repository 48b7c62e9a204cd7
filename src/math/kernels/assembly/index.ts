/** The kernels' entry point, in AssemblyScript. Only fixed-width SIMD is used, so the bits are the same everywhere. */
export * from "./families";
export * from "./mixture";
export * from "./selection";
export * from "./vectors";
