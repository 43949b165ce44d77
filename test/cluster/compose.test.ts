// No container is started. This checks that what Compose gives each role is what the role needs.
import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { checkServerSettings, ROLES } from "../../libs/settings/cluster-rules.ts";
import { readSettings, SETTINGS } from "../../libs/settings/settings.ts";

const text = readFileSync("docker-compose.yml", "utf8").replace(/\$\{.*?\}/g, "secret");
const { services, volumes, secrets } = parse(text, { merge: true });

test.each(ROLES)("%s gets valid settings that name the other services, and the shared volume", (role) => {
  const { command, environment, volumes: mounts, build } = services[role];
  expect(command).toEqual([role]);
  expect(SETTINGS.map(({ variable }) => variable)).toEqual(expect.arrayContaining(Object.keys(environment)));
  const settings = readSettings({}, environment);
  checkServerSettings(role, settings);
  expect(services.kafka.environment.KAFKA_ADVERTISED_LISTENERS).toBe(`PLAINTEXT://${settings.kafka}`);
  expect(services).toHaveProperty(new URL(settings.redis).hostname);
  expect(mounts).toEqual([
    `tidemark:${/TIDEMARK_DATA=(\S+)/.exec(readFileSync(build.dockerfile, "utf8"))[1]}`,
  ]);
});

test("every service that stays up has a health check and a named volume", () => {
  for (const service of Object.values(services).filter(({ restart }) => restart !== "on-failure")) {
    expect(service.healthcheck.test.length).toBeGreaterThan(1);
    expect(volumes).toHaveProperty(service.volumes[0].split(":")[0]);
  }
});

test("the kibana profile joins its services by names and files that exist, and adds nothing without it", () => {
  const settings = readSettings({}, services["loader-with-sink"].environment);
  checkServerSettings("loader", settings);
  expect(settings.sink).toEqual([{ kind: "kafka" }]);

  const pipeline = readFileSync("infra/logstash/tidemark.conf", "utf8");
  expect(pipeline).toContain(`KAFKA_BROKERS:${settings.kafka}}`);
  expect(pipeline).toContain(`ELASTICSEARCH_URL:${services["elasticsearch-indices"].command.at(-1)}}`);
  for (const [, host] of text.matchAll(/http:\/\/([a-z]+):/g)) expect(services).toHaveProperty(host);
  const mounts = Object.values(services).flatMap((service) => service.volumes);
  const mounted = mounts.filter((mount) => mount.startsWith("./")).map((mount) => mount.split(":")[0]);
  expect(mounted.filter((path) => !existsSync(path))).toEqual([]);

  const always = Object.keys(services).filter((name) => !services[name].profiles);
  expect(always).toEqual(["api", "kafka", "loader", "redis", "worker"]);
});

test("the monitoring profile scrapes every role with the token, and gives Grafana its source and dashboard", () => {
  const read = (path: string) => parse(readFileSync(`infra/${path}`, "utf8"));
  const [{ dns_sd_configs, authorization }] = read("prometheus/prometheus.yml").scrape_configs;
  const roles = Object.keys(services).filter((name) => ROLES.includes(services[name].command?.[0]));
  expect(dns_sd_configs).toMatchObject([{ names: roles, port: readSettings({}, {}).port }]);
  const [secret] = services.prometheus.secrets;
  expect(authorization.credentials_file).toBe(`/run/secrets/${secret}`);
  expect(secrets[secret]).toEqual({ environment: "TIDEMARK_ADMIN_TOKEN" });

  const [source] = read("grafana/provisioning/datasources/prometheus.yml").datasources;
  expect(services[new URL(source.url).hostname]).toBe(services.prometheus);
  const [{ options }] = read("grafana/provisioning/dashboards/tidemark.yml").providers;
  expect(services.grafana.volumes).toContain(
    `./infra/grafana/dashboard.json:${options.path}/tidemark.json:ro`,
  );
});
