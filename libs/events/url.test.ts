import { expect, test } from "vitest";
import { attribute } from "./attribution.ts";
import { hostOf, pageOf, storedUrl } from "./url.ts";
import { clientOf } from "./user-agent.ts";

test.each([
  ["https://shop.example/caf%C3%A9/?a=1#top", "/café"],
  ["HTTP://shop.example:80/cafe%CC%81", "/café"],
  ["/a/../café//", "/café"],
  ["https://shop.example", "/"],
  ["https://shop.example?next=/a", "/"],
  ["https://shop.example/#/", "/"],
  ["https://shop.example/?a=1#/cart/?b=2", "/#/cart"],
  ["https://shop.example/100%/%E0%A4", "/100%/%E0%A4"],
  ["/%C3%A9%ED%A0%80%C0%AF%F0%9F%8C%8A%F4%90%80%80", "/é%ED%A0%80%C0%AF🌊%F4%90%80%80"],
  ["https://shop.example/a%00b", "/ab"],
  ["https://shop.example//a", "//a"],
])("the page of %s is %s", (url, page) => expect(pageOf(url)).toBe(page));

test.each([
  ["https://a.test/?reset_token=abc&page=2", "https://a.test/?reset_token=&page=2"],
  ["https://a.test/?to=ana%40mail.example&q=a@b", "https://a.test/?to=&q=a@b"],
  ["https://a.test/#access_token=abc&state=1", "https://a.test/#access_token=&state=1"],
  ["https://a.test/?t=eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOjF9.c2ln", "https://a.test/?t="],
  ["https://a.test/?next=%2Freset%3Ftoken%3Dabc", "https://a.test/?next="],
  ["https://a.test/cart;jsessionid=A1;v=2?utm_source=x", "https://a.test/cart;v=2?utm_source=x"],
  ["/list;color=red?token=abc&x=1", "/list;color=red?token=&x=1"],
  ["/#/reset?pw=abc", "/#/reset?pw="],
  [
    "/?user%5Bpass%5D=a&reset_key=b&auth_code=c&zip_code=75",
    "/?user%5Bpass%5D=&reset_key=&auth_code=&zip_code=75",
  ],
  ["/?e=josé@münchen.de&bob@mail.example", "/?e=&"],
  ["https://ana:hunter2@a.test/@ana", "https://a.test/@ana"],
  ["https://ana@mail.example:p@ss@a.test/", "https://a.test/"],
  [`https://ana:a "b" ${"c".repeat(600)}@a.test/`, "https://a.test/"],
  ["https://a.test/?keyword=shoes&utm_medium=email", "https://a.test/?keyword=shoes&utm_medium=email"],
])("%s is stored as %s", (url, stored) => expect(storedUrl(url)).toBe(stored));

test.each([600, 20_000])("a click id of %i characters does not cost the campaign", (length) => {
  const url = storedUrl(`https://a.test/?gclid=${"x".repeat(length)}&utm_campaign=spring`);
  expect(attribute(url, undefined)).toMatchObject({
    source: "google",
    channel: "paid",
    utmCampaign: "spring",
  });
});

test.each([
  ["/", "https://www.google.co.uk/", "google", "search"],
  ["/", "https://mail.google.com/", "gmail", "email"],
  ["/", "https://chatgpt.com/", "chatgpt", "ai"],
  ["/?fbclid=1", "https://l.facebook.com/", "facebook", "social"],
  ["/", "https://google.com.example.org:8443/", "google.com.example.org", "referral"],
  ["/?utm_source=Weekly&utm_medium=email", "https://www.google.com/", "weekly", "email"],
  ["/", "", "direct", "direct"],
])("%s from %s is %s, %s", (url, referrer, source, channel) => {
  expect(attribute(url, hostOf(referrer) || undefined)).toMatchObject({ source, channel });
});

const CHROME =
  "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36";

test.each([
  undefined,
  "",
  "curl/8.5.0",
  "node",
  "undici",
  "python-requests/2.32",
  "Go-http-client/2.0",
  "okhttp/4.12.0",
  CHROME,
])("%j is no bot", (userAgent) => expect(clientOf(userAgent).isBot).toBe(false));

test.each([
  "Googlebot/2.1 (+http://www.google.com/bot.html)",
  CHROME.replace("Chrome", "HeadlessChrome"),
  "python-crawler/1",
])("%j is a bot", (userAgent) => expect(clientOf(userAgent).isBot).toBe(true));

test("kept parameters are part of the page, in one order and spelling", () => {
  const urls = [
    "/list/?page=2&x=1&q=caf%C3%A9+noir",
    "/list?q=café noir&page=2",
    "/#/list?page=2",
    "/list?x=1",
  ];
  expect(urls.map((url) => pageOf(url, ["q", "page"]))).toEqual([
    "/list?q=café noir&page=2",
    "/list?q=café noir&page=2",
    "/#/list?page=2",
    "/list",
  ]);
});
