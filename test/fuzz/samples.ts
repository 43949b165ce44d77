import { readFileSync } from "node:fs";
import { sample } from "../support/cli.ts";

const firstLineOf = (name: string) => readFileSync(sample(name), "utf8").split("\n", 1).join();

export const URLS = [
  "https://ana:pw@www.shop.example:8443/caf%C3%A9/../a;jsessionid=1/?utm_source=x&token=abc&to=a%40b.co&q=1#/route?key=2",
  "//shop.example/a b?gclid=1&next=%2Fa%3Fpassword%3D1",
  "android-app://com.google.android.gm/",
];
export const TIMES = [
  ...[
    "2026-03-01T10:00:05.123+05:30",
    "2026/3/1 9:05",
    "1772359200.5",
    "1772359200000000",
    "20260301T100000Z",
  ],
  ...[
    "Sun, 01 Mar 2026 10:00:00 GMT",
    "March 1st, 2026 at 10:00 pm",
    "31.01.26 10.00.00",
    "13/01/2026",
    "2026年3月1日",
  ],
  "Sun Mar 01 2026 10:00:00 GMT+0100 (CET)",
];
export const USER_AGENTS = [
  "Mozilla/5.0 (iPhone; CPU iPhone OS 17_4 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/17.4 Mobile/15E148 Safari/604.1",
  "Mozilla/5.0 (compatible; Googlebot/2.1; +http://www.google.com/bot.html)",
  "Shop/3.1 (Android 14) okhttp/4.12.0",
];
export const JSON_EVENTS = [
  ...["classic-snippet", "click-file", "search-envelope", "search", "shop"].map((name) =>
    firstLineOf(`${name}.jsonl`),
  ),
  ...[
    {
      id: 1,
      userId: "ana",
      url: URLS[0],
      referrer: URLS[1],
      time: TIMES[0],
      userAgent: "Mozilla/5.0 (X11) Firefox/120.0",
    },
    {
      type: "buy",
      user: "bo",
      amount: "1.234,50",
      currency: "eur",
      props: { a: [1, "}"] },
      experiments: { x: "b" },
    },
    { type: "search", searchId: "s", productIds: ["a", 2], query: 'a "b"', results: 2, time: TIMES[5] },
    { prev: "/a", curr: "/b", n: 3 },
    { anonymous: true, type: "engagement", engagedMs: 10, page: "/é", site: "shop", landing: 1 },
  ].map((event) => JSON.stringify(event)),
];

/** A shape whose records are lines, and the text of the record for a page. */
export const LINE_SHAPES: Record<string, { header: string; lineOf: (page: string) => string }> = {
  "JSON Lines": {
    header: "",
    lineOf: (page) => `{"userId":"ana","page":"${page}","time":1772359200,"props":{"a":[1,{"b":"}"}]}}`,
  },
  CSV: {
    header: "user_id,page,time,title,amount\n",
    lineOf: (page) => `ana,${page},2026-03-01 10:00,"a, ""b""","$1,234.50"`,
  },
  "plain CSV": { header: "user_id,page,time\n", lineOf: (page) => `ana,${page},1772359200` },
  semicolons: {
    header: "sep=;\nExport\nUser ID;Page;Date;Time;Price\n",
    lineOf: (page) => `1,2E+01;${page};01.03.2026;10:00;1 234,5 €`,
  },
  Wikipedia: { header: "", lineOf: (page) => `other-search\t${page}\texternal\t1,234` },
  "access log": {
    header: "",
    lineOf: (page) =>
      `a.example:443 192.0.2.1 - - [01/Mar/2026:11:00:00 +0100] "GET ${page} HTTP/1.1" 200 5 "-" "a \\"b\\" \\xc3\\xa9"`,
  },
};

const few = JSON_EVENTS.slice(-3);
export const FILES = [
  ...Object.values(LINE_SHAPES).map(
    ({ header, lineOf }) => header + ["/a", "/b", "/c"].map(lineOf).join("\r\n"),
  ),
  ...[few.join(""), `[${few.join()}]`, `{"sentAt":1,"events":[${few.join()}]}\n`],
  JSON.stringify(JSON.parse(`[${few.join()}]`), null, 2),
  'user_id,"page\nurl",time,title\nana,/a,46082.5,"two\nlines"\nTotal,,,\n',
  Buffer.from("\ufeffuser_id\tpage\ttime\nana\t/😀\t1772359200\n", "utf16le"),
];
