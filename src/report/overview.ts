/** The tables of a result that the page and the terminal show. */
import type { Result } from "../spec/result.js";
import type { ParsedSpec } from "../spec/spec.js";
import { effectListings, groupListing } from "./effects.js";
import { componentListing, inclusionListing, type Listing, parameterListing } from "./listings.js";
import { isForced } from "./ranking.js";
import { isFromWarmUp, WARM_UP_MARK } from "./verdict.js";

/** The one that matters most comes first. */
export function estimateListings(spec: ParsedSpec, result: Result, most: number): Listing[] {
  const listings = result.components
    ? [componentListing(result)]
    : [
        ...(result.variables.every(isForced) ? [] : [inclusionListing(result, most)]),
        groupListing(result, most),
        ...effectListings(spec, result, most),
        {
          ...parameterListing(spec, result, most),
          title: result.variables.every(isForced) ? undefined : "Averaged over models",
        },
      ];
  const marked = (listing: Listing): Listing => ({
    ...listing,
    title: [listing.title, WARM_UP_MARK].filter(Boolean).join(". "),
  });
  return listings.filter(({ rows }) => rows.length > 0).map((each) => (isFromWarmUp(result) ? marked(each) : each));
}
