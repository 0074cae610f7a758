// A lane is the hash BUS:{NAME}, the stream BUS:{NAME}:log, and a Redis channel BUS:{NAME}:TOPIC for each topic.
//
// In the hash, `at` is the last position given out, `since` the first, and `verb` the command that publishes. A position
// is Redis's time in microseconds, made to rise strictly. Only one lane of a shard has its hash, and so is open.
import { LANE_COUNT, ONLY_LANE } from "./shards.ts";

/** The log reaches back as far as a join waits for its instance. */
const LOG_MS = 10_000;
const LANE_TTL_MS = 60_000;

const SHARED = `
local function digits(number) return string.format('%.0f', number) end
local function after(position)
  local time = redis.call('TIME')
  return math.max(time[1] * 1e6 + time[2], (position or 0) + 1)
end`;

/** While a lane's slot migrates, its keys may be gone already. Any other error is meant to be seen. */
const TRY = `
local function try(...)
  local result = redis.pcall(...)
  if type(result) ~= 'table' or not result.err then return result end
  if not string.find(result.err, 'non local') then error(result.err) end
end`;

/**
 * Defines `publish(first)` for a script whose arguments from `first` on are: the bus, the likely lane, whether to copy
 * for older releases, and then addresses and texts in turn. An address is a topic, or "@" and the ending of a bus channel.
 * Where no lane is open, a message goes to every process, which is slower but loses nothing.
 */
export const PUBLISH = `${SHARED}
local function publish(first)
  local bus, lane, held = ARGV[first]
  local function isOpen(name)
    lane = bus .. ':{' .. name .. '}'
    held = redis.pcall('HMGET', lane, 'at', 'verb')
    return held[2]
  end
  local function findLane(likely)
    if isOpen(likely) or not tonumber(likely) then return end
    for name = 0, ${LANE_COUNT - 1} do if isOpen(name) then return end end
  end
  local position
  for i = first + 3, #ARGV, 2 do
    local address, text = ARGV[i], ARGV[i + 1]
    if string.sub(address, 1, 1) == '@' then redis.call('PUBLISH', bus .. string.sub(address, 2), text)
    else
      if not lane then findLane(ARGV[first + 1]) end
      position = held[2] and (position and position + 1 or after(held[1]))
      local oldest = position and digits(position - ${LOG_MS * 1000})
      if position and type(redis.pcall('XADD', lane .. ':log', 'MINID', '~', oldest, digits(position), address, text)) == 'string' then
        redis.call(held[2], lane .. ':' .. address, digits(position) .. ' ' .. text)
        if ARGV[first + 2] == '1' then redis.call('PUBLISH', bus, '{"copy":1,' .. string.sub(text, 2)) end
      else redis.call('PUBLISH', bus, text) end
    end
  end
  if not position then return end
  redis.call('HSET', lane, 'at', digits(position))
  redis.pcall('PEXPIRE', lane .. ':log', ${LOG_MS * 2})
end`;

export const LANE_SCRIPTS = {
  /** bus, lane. Closes the shard's other lanes, so that a publisher with an old map cannot use one. Returns the verb. */
  wbOpenLane: `${SHARED}${TRY}
local lane, verb = ARGV[1] .. ':{' .. ARGV[2] .. '}', 'PUBLISH'
if ARGV[2] ~= '${ONLY_LANE}' then
  if type(redis.pcall('SPUBLISH', lane, '')) == 'number' then verb = 'SPUBLISH' end
  for name = 0, ${LANE_COUNT - 1} do
    if name ~= tonumber(ARGV[2]) then try('DEL', ARGV[1] .. ':{' .. name .. '}') end
  end
end
if try('HSETNX', lane, 'since', digits(after())) then
  redis.call('HSET', lane, 'verb', verb)
  redis.call('PEXPIRE', lane, ${LANE_TTL_MS})
end
-- These do nothing, but a user who may not run them is told now.
try('XADD', lane .. ':none', 'NOMKSTREAM', '*', '', '')
try('XRANGE', lane .. ':none', '-', '+')
return verb`,

  /**
   * lane, verb, position, topics... Returns nothing if the lane was closed. Otherwise a new position, 1 if the log has
   * all that came after the given one, and then position, topic and text for each of those messages.
   */
  wbReadLane: `${SHARED}${TRY}
local held = try('HMGET', ARGV[1], 'at', 'verb', 'since')
if not held then return {digits(after()), 0} end
if held[2] ~= ARGV[2] then return {} end
local now, from = after(held[1]), tonumber(ARGV[3])
redis.call('HSET', ARGV[1], 'at', digits(now))
redis.call('PEXPIRE', ARGV[1], ${LANE_TTL_MS})
local entries = #ARGV > 3 and from >= math.max(now - ${LOG_MS * 1000}, tonumber(held[3]))
  and try('XRANGE', ARGV[1] .. ':log', digits(from + 1), '+')
local found, wanted = {digits(now), entries and 1 or 0}, {}
for i = 4, #ARGV do wanted[ARGV[i]] = true end
for _, entry in ipairs(entries or {}) do
  if wanted[entry[2][1]] then found[#found + 1] = {entry[1], entry[2][1], entry[2][2]} end
end
return found`,
};
