// Calls the native API. Paths are relative, so the console also works behind a proxy's path prefix.

const tokenKey = "nsmf.token";
const timeoutMs = 10_000;

/** The bearer token lasts as long as the tab. */
export const token = {
  get: () => sessionStorage.getItem(tokenKey),
  set: (value) => sessionStorage.setItem(tokenKey, value),
  clear: () => sessionStorage.removeItem(tokenKey),
};

/** An RFC 9457 problem. Its status is 0 when the service did not answer. */
export class Problem extends Error {
  constructor(fields) {
    super(fields.detail);
    Object.assign(this, fields);
  }
}

export async function request(method, path, { query = {}, body, headers, signal } = {}) {
  const url = new URL(`api/v1/${path}`, document.baseURI);
  for (const [name, value] of Object.entries(query)) {
    if (value) url.searchParams.set(name, value);
  }
  headers = { ...headers };
  if (token.get()) headers.Authorization = `Bearer ${token.get()}`;
  if (method !== "GET") headers["Content-Type"] = method === "PATCH" ? "application/merge-patch+json" : "application/json";

  let response, reply;
  try {
    const limits = [AbortSignal.timeout(timeoutMs), signal].filter(Boolean);
    response = await fetch(url, { method, headers, body: JSON.stringify(body), cache: "no-store", signal: AbortSignal.any(limits) });
    if (response.headers.get("Content-Type")?.includes("json")) reply = await response.json();
  } catch {
    signal?.throwIfAborted();
    throw new Problem({ status: 0, detail: "The service does not answer." });
  }
  signal?.throwIfAborted();
  if (response.ok && reply) return reply;
  // What is not a problem comes from a proxy in between.
  throw new Problem(reply?.detail ? reply : { status: response.status, detail: `Unexpected answer (HTTP ${response.status}).` });
}

export const get = (path, query, signal) => request("GET", path, { query, signal });

export const slicePath = (id, part) => `slices/${encodeURIComponent(id)}${part ? `/${part}` : ""}`;

/** Changes a slice, unless someone else has changed it since it was read. */
export const changeSlice = (method, slice, part, body) =>
  request(method, slicePath(slice.id, part), { body, headers: { "If-Match": `"${slice.version}"` } });
