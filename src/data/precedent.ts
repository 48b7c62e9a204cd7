export { type ReadOptions as Precedent, readOptionsOf as precedentOf } from "./read-options.js";
