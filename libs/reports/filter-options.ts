import { NONE, type Filter } from "./filters.ts";
import { once } from "./own-options.ts";

const filter = (about: string) =>
  once.min(1, `must not be empty; ${NONE} matches a missing value`).optional().describe(about);

export const filtersShape = {
  page: filter("Only sessions that viewed this page, and its pageviews. For next: the page that is left."),
  source: filter("Only sessions from this source, such as google."),
  channel: filter("Only sessions from this channel, such as search."),
  campaign: filter(`Only sessions from this utm_campaign, or ${NONE}.`),
  country: filter(`Only this country, or ${NONE}.`),
  device: filter(`Only this kind of device, such as mobile, or ${NONE}.`),
} satisfies Record<Filter, unknown>;
