// Runs Redis scripts in a Lua VM, and turns values into Lua's and back by Redis's rules.
import fengari from "fengari";

const { lua, lauxlib, lualib, to_luastring: name } = fengari;
const [KEYS, ARGV, ERR, OK] = ["KEYS", "ARGV", "err", "ok"].map((word) => name(word));

/** A reply such as +OK. Other replies are strings with a character for each byte, numbers, null, lists and `Failure`s. */
export class Status {
  constructor(text) {
    this.text = text;
  }
}
export class Failure extends Status {}

const PRELUDE = `
local send = ...
redis = { pcall = send }
function redis.call(...)
  local reply = send(...)
  if type(reply) == 'table' and reply.err then error(reply, 0) end
  return reply
end`;

const vm = lauxlib.luaL_newstate();
const compiled = new Map();
let execute;

function push(value) {
  if (typeof value === "string") lua.lua_pushstring(vm, Buffer.from(value, "latin1"));
  else if (typeof value === "number") lua.lua_pushnumber(vm, value);
  else if (value === null) lua.lua_pushboolean(vm, false);
  else if (value instanceof Status) {
    lua.lua_newtable(vm);
    push(value.text);
    lua.lua_setfield(vm, -2, value instanceof Failure ? ERR : OK);
  } else {
    lua.lua_checkstack(vm, 2);
    lua.lua_newtable(vm);
    for (const [at, item] of value.entries()) {
      push(item);
      lua.lua_rawseti(vm, -2, at + 1);
    }
  }
}

function textAt(index) {
  if (lua.lua_type(vm, index) === lua.LUA_TNUMBER) return String(lua.lua_tonumber(vm, index));
  const { buffer, byteOffset, length } = lua.lua_tolstring(vm, index);
  return Buffer.from(buffer, byteOffset, length).toString("latin1");
}

function pop() {
  const type = lua.lua_type(vm, -1);
  let value = null;
  if (type === lua.LUA_TSTRING) value = textAt(-1);
  else if (type === lua.LUA_TNUMBER) value = Math.trunc(lua.lua_tonumber(vm, -1));
  else if (type === lua.LUA_TBOOLEAN) value = lua.lua_toboolean(vm, -1) ? 1 : null;
  else if (type === lua.LUA_TTABLE) {
    lua.lua_checkstack(vm, 2);
    lua.lua_getfield(vm, -1, ERR);
    const error = pop();
    value = error === null ? [] : new Failure(error);
    for (let at = 1, count = lua.lua_rawlen(vm, -1); at <= count; at++) {
      lua.lua_rawgeti(vm, -1, at);
      value.push(pop());
    }
  }
  lua.lua_pop(vm, 1);
  return value;
}

function load(source) {
  if (lauxlib.luaL_loadstring(vm, Buffer.from(source, "latin1")) !== lua.LUA_OK) throw new SyntaxError(pop());
}

lualib.luaL_openlibs(vm);
load(PRELUDE);
lua.lua_pushjsfunction(vm, () => {
  push(execute(Array.from({ length: lua.lua_gettop(vm) }, (_, at) => textAt(at + 1))));
  return 1;
});
lua.lua_call(vm, 1, 0);

/** `onCommand(words)` gives the reply to each `redis.call`. */
export function runScript(source, keys, values, onCommand) {
  if (!compiled.has(source)) {
    load(source);
    compiled.set(source, lauxlib.luaL_ref(vm, lua.LUA_REGISTRYINDEX));
  }
  execute = onCommand;
  push(keys);
  lua.lua_setglobal(vm, KEYS);
  push(values);
  lua.lua_setglobal(vm, ARGV);
  lua.lua_rawgeti(vm, lua.LUA_REGISTRYINDEX, compiled.get(source));
  const hasFailed = lua.lua_pcall(vm, 0, 1, 0) !== lua.LUA_OK;
  const reply = pop();
  return hasFailed && !(reply instanceof Failure) ? new Failure(`ERR ${reply}`) : reply;
}
