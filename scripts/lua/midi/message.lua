-- MIDI's bytes as tables with names.
local message = {}

local PITCH_BEND_CENTRE = 8192

---@type table<integer, fun(first: integer, second: integer): MidiMessage>
local CHANNEL_MESSAGES = {
   [0x80] = function(note, velocity)
      return { type = "note_off", note = note, velocity = velocity }
   end,
   [0x90] = function(note, velocity)
      return { type = velocity > 0 and "note_on" or "note_off", note = note, velocity = velocity }
   end,
   [0xa0] = function(note, value)
      return { type = "key_pressure", note = note, value = value }
   end,
   [0xb0] = function(controller, value)
      return { type = "control", controller = controller, value = value }
   end,
   [0xc0] = function(value)
      return { type = "program", value = value }
   end,
   [0xd0] = function(value)
      return { type = "pressure", value = value }
   end,
   [0xe0] = function(low, high)
      return { type = "pitch_bend", value = (high << 7 | low) - PITCH_BEND_CENTRE }
   end,
}

local SYSTEM_MESSAGES = {
   [0xf2] = "song_position",
   [0xf8] = "clock",
   [0xfa] = "start",
   [0xfb] = "continue",
   [0xfc] = "stop",
}

message.TYPES = {
   "note_on", "note_off", "key_pressure", "control", "program", "pressure", "pitch_bend",
   "song_position", "clock", "start", "continue", "stop",
}

---@param status integer
---@param first integer
---@param second integer
---@return MidiMessage? Nothing for a message that has no use here.
function message.decode(status, first, second)
   first, second = first & 0x7f, second & 0x7f
   local system_type = SYSTEM_MESSAGES[status]
   if system_type then
      local value = system_type == "song_position" and (second << 7 | first) or nil
      return { type = system_type, value = value }
   end
   local decode = CHANNEL_MESSAGES[status & 0xf0]
   local decoded = decode and decode(first, second)
   if decoded then
      decoded.channel = (status & 0x0f) + 1
   end
   return decoded
end

return message
