// Bundles the console and the API's docs page into the folder given, or else the package's own.
import { cp, readFile, rm, writeFile } from "node:fs/promises";
import { build } from "esbuild";

const target = process.argv[2] ?? "../roadrisk/api/bundle";
const swagger = "node_modules/swagger-ui-dist";
const LICENCES = [
  "@fontsource-variable/inter",
  "@preact/signals",
  "leaflet",
  "lucide-preact",
  "preact",
  "swagger-ui-dist",
  "uplot",
];

await rm(target, { recursive: true, force: true });
await build({
  entryPoints: { console: "src/main.tsx" },
  outdir: `${target}/assets`,
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2023",
  loader: { ".woff2": "file", ".png": "file" },
  logLevel: "warning",
});
await cp("pages", target, { recursive: true });
for (const name of ["swagger-ui-bundle.js", "swagger-ui.css"]) {
  await cp(`${swagger}/${name}`, `${target}/assets/${name}`);
}
const licences = LICENCES.map(
  async (name) => `${name}\n\n${await readFile(`node_modules/${name}/LICENSE`, "utf8")}`,
);
await writeFile(`${target}/assets/licences.txt`, (await Promise.all(licences)).join("\n\n"));
