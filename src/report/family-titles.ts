/** What each family and its ratios are called. The web page is served this as plain data, since it cannot load a family. */
import { familyOf } from "../regression/families/choose-family.js";
import { familyName } from "../spec/model.js";

export const FAMILY_TITLES: Record<string, { title: string; ratio?: string }> = Object.fromEntries(
  familyName.options.map((family) => {
    const { title, ratio } = familyOf({ family });
    return [family, { title, ratio }];
  }),
);
