// The kernel against JupyterLab's own protocol client, which checks the type of
// every field. Usage: node services.js SERVER_URL TOKEN
const assert = require("node:assert/strict");
const { KernelManager, ServerConnection } = require("@jupyterlab/services");

async function execute(kernel, code, onMessage = () => {}) {
  const messages = [];
  const future = kernel.requestExecute({ code, stop_on_error: true });
  future.onIOPub = (message) => {
    messages.push(message);
    onMessage(message);
  };
  const reply = await future.done;
  return { reply: reply.content, messages, kinds: messages.map((message) => message.header.msg_type).join(" ") };
}

async function main([baseUrl, token]) {
  // The client logs a message that it rejects, and goes on.
  console.error = (...complaint) => assert.fail(complaint.join(" "));
  const serverSettings = ServerConnection.makeSettings({
    baseUrl,
    wsUrl: baseUrl.replace("http", "ws"),
    token,
    appendToken: true,
    WebSocket: require("ws"),
  });
  const kernel = await new KernelManager({ serverSettings }).startNew({ name: "nadir" });
  assert.equal((await kernel.info).language_info.name, "nadir");

  const shown = await execute(kernel, "print(1); show(table(a = [1])); plot([1, 2], [3, 4])");
  assert.equal(shown.kinds, "status execute_input stream display_data execute_result status");
  assert.ok(shown.messages[4].content.data["image/png"]);
  assert.equal((await execute(kernel, "nothing_here")).kinds, "status execute_input error status");

  // Unmerged, these lines would be far past the server's limit on messages a second.
  const wide = "x".repeat(80);
  const flood = await execute(kernel, `for i in 1..20000; print(i, "${wide}"); end`);
  const lines = flood.messages.map((message) => message.content.text ?? "").join("").trimEnd().split("\n");
  assert.ok(lines.length === 20000 && lines.every((line, i) => line === `${i + 1} ${wide}`), lines.at(-1));

  const endless = "print(1); for a in 1..100000; for b in 1..100000; a + b; end; end";
  const stopped = await execute(kernel, endless, (message) => message.content.text && kernel.interrupt());
  assert.equal(stopped.reply.ename, "Interrupt");

  assert.deepEqual((await kernel.requestComplete({ code: "linsp", cursor_pos: 5 })).content.matches, ["linspace"]);
  assert.ok((await kernel.requestInspect({ code: "sqrt", cursor_pos: 4, detail_level: 0 })).content.found);
  assert.deepEqual((await kernel.requestCommInfo({})).content.comms, {});

  await kernel.restart();
  assert.equal((await execute(kernel, "1")).reply.execution_count, 1);
  await kernel.shutdown();
}

main(process.argv.slice(2)).then(
  () => process.exit(0),
  (error) => {
    console.log(error);
    process.exit(1);
  },
);
