// Every write to Redis is one script on one shard, so it is atomic and works in a cluster.
//
// An instance is a hash. `owner` is the token of the one writer, or "". `base` is a whole record, and the numbered fields
// are patches on it, by `version`. `identity` is there to be read without the rest.
//
// A command whose connection broke is sent again, and the first copy may still arrive, even after later commands.
import { PUBLISH } from "./lane-scripts.ts";

/** The writer is no longer the owner. */
export const FENCED = 0;
/** Redis lacks earlier patches, as after a restart that lost its last moment. A whole record is needed. */
export const BEHIND = 2;

export const SCRIPTS = {
  /** token, version, identity (or "" for a patch), data, ttl, and what `publish` takes. Safe to send twice. */
  wbSave: `${PUBLISH}
local held = redis.call('HMGET', KEYS[1], 'owner', 'version')
local version = tonumber(ARGV[2])
if held[1] ~= ARGV[1] and (held[1] or version ~= 1) then return 0 end
if (tonumber(held[2]) or 0) >= version then return 1 end
if ARGV[3] ~= '' then
  -- A full Redis refuses only a script's first write, and never DEL. So a new instance starts with HSET.
  if held[1] then redis.call('DEL', KEYS[1]) end
  redis.call('HSET', KEYS[1], 'owner', ARGV[1], 'version', ARGV[2], 'identity', ARGV[3], 'base', ARGV[4])
elseif tonumber(held[2]) == version - 1 then
  redis.call('HSET', KEYS[1], 'version', ARGV[2], ARGV[2], ARGV[4])
else return 2 end
redis.call('PEXPIRE', KEYS[1], ARGV[5])
publish(6)
return 1`,

  /** token, the owner to take it from. Returns nothing, [owner, identity] if that is another, or [token, identity, fields]. */
  wbClaim: `
local held = redis.call('HMGET', KEYS[1], 'owner', 'identity')
if not held[1] then return {} end
if held[1] ~= ARGV[2] and held[1] ~= ARGV[1] then return held end
redis.call('HSET', KEYS[1], 'owner', ARGV[1])
return {ARGV[1], held[2], redis.call('HGETALL', KEYS[1])}`,

  /** token, the handover: the request that this answers, and how far the instance has heard. */
  wbRelease: `
if redis.call('HGET', KEYS[1], 'owner') == ARGV[1] then redis.call('HSET', KEYS[1], 'owner', '', 'handover', ARGV[2]) end`,

  /** token. */
  wbRemove: `if redis.call('HGET', KEYS[1], 'owner') == ARGV[1] then redis.call('DEL', KEYS[1]) end`,

  /** token, owner, version. Returns 1 if this token ended the instance. A note stays, so that it is safe to send twice. */
  wbRetire: `
local held = redis.call('HMGET', KEYS[1], 'owner', 'version', 'closer')
if held[3] == ARGV[1] then return 1 end
if held[1] ~= ARGV[2] or held[2] ~= ARGV[3] then return 0 end
redis.call('DEL', KEYS[1])
redis.call('HSET', KEYS[1], 'closer', ARGV[1])
redis.call('PEXPIRE', KEYS[1], 60000)
return 1`,

  /** id, score, the score below which entries are dropped, how long the index must last. */
  wbList: `
redis.call('ZREMRANGEBYSCORE', KEYS[1], '-inf', '(' .. ARGV[3])
redis.call('ZADD', KEYS[1], ARGV[2], ARGV[1])
if redis.call('PTTL', KEYS[1]) < tonumber(ARGV[4]) then redis.call('PEXPIRE', KEYS[1], ARGV[4]) end`,

  /** now, when to offer them again, how many. Returns the ids that are due. */
  wbDue: `
local due = redis.call('ZRANGEBYSCORE', KEYS[1], '-inf', ARGV[1], 'LIMIT', 0, ARGV[3])
for _, id in ipairs(due) do redis.call('ZADD', KEYS[1], ARGV[2], id) end
return due`,

  /** token, ttl. Returns 1 to the first token that asks, also when it asks again. */
  wbFirst: `
redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2], 'NX')
return redis.call('GET', KEYS[1]) == ARGV[1] and 1 or 0`,

  /** batch number, and what `publish` takes. Safe to send twice. */
  wbSend: `${PUBLISH}
if (tonumber(redis.call('GET', KEYS[1])) or -1) >= tonumber(ARGV[1]) then return end
redis.call('SET', KEYS[1], ARGV[1], 'PX', 600000)
publish(2)`,
};

export type ScriptName = keyof typeof SCRIPTS;
