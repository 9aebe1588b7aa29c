-- Makes the transport follow MIDI clock. Ticks arrive with jitter, so a line is fitted through the
-- recent ones. Its slope is the tempo, which is then bent a little to close any gap in position:
-- the transport never jumps while it follows.
local host = require("host")

local clock = {}

local TICKS_PER_BEAT = 24
local TICKS_PER_SIXTEENTH = 6
local TICKS_FITTED = 72
local LONGEST_GAP_SECONDS = 0.5
local BEATS_TO_CATCH_UP = 2
local LARGEST_BEND = 0.1
local SLOWEST_BPM, FASTEST_BPM = 5, 1000

---Least squares.
---@param times number[]
---@return number seconds_per_tick
---@return number last_time The last tick's time, free of jitter.
local function fit_line(times)
   local middle, mean = (#times + 1) / 2, 0
   for _, time in ipairs(times) do
      mean = mean + time / #times
   end
   local covariance, variance = 0, 0
   for i, time in ipairs(times) do
      covariance = covariance + (i - middle) * (time - mean)
      variance = variance + (i - middle) ^ 2
   end
   local slope = covariance / variance
   return slope, mean + slope * (#times - middle)
end

---@param value number
---@param low number
---@param high number
---@return number
local function clamp(value, low, high)
   return math.min(math.max(value, low), high)
end

---@class ClockFollower
---@field times number[] Of the recent ticks.
---@field ticks integer? The song position of the next tick, once the sender has said.
---@field running boolean
local Follower = {}
Follower.__index = Follower

---@return ClockFollower
function clock.follower()
   return setmetatable({ times = {}, running = false, heard = 0 }, Follower)
end

---@param now number
function Follower:steer(now)
   local transport = host.api.transport
   local seconds_per_tick, last_time = fit_line(self.times)
   local bpm = 60 / (seconds_per_tick * TICKS_PER_BEAT)
   if not (bpm >= SLOWEST_BPM and bpm <= FASTEST_BPM) then
      return
   end
   local bend = 0
   if self.running then
      local wanted = (self.ticks + (now - last_time) / seconds_per_tick) / TICKS_PER_BEAT
      -- Within a beat, so that a loop or a seek of the patch's own is not fought.
      local gap = (wanted - transport.beats + 0.5) % 1 - 0.5
      bend = clamp(gap / BEATS_TO_CATCH_UP, -LARGEST_BEND, LARGEST_BEND)
   end
   transport.bpm = bpm * (1 + bend)
end

function Follower:clock()
   local now = host.api.clock.now()
   if #self.times > 0 and now - self.times[#self.times] > LONGEST_GAP_SECONDS then
      self.times = {}
   end
   table.insert(self.times, now)
   if #self.times > TICKS_FITTED then
      table.remove(self.times, 1)
   end
   if self.starting then
      self.starting, self.running = false, true
      host.api.transport:play()
   end
   self.heard = self.heard + 1
   if self.heard % TICKS_PER_SIXTEENTH == 0 and #self.times >= TICKS_PER_SIXTEENTH then
      self:steer(now)
   end
   if self.running then
      self.ticks = self.ticks + 1
   end
end

---Play begins with the next tick.
function Follower:continue()
   self.ticks = self.ticks or math.floor(host.api.transport.beats * TICKS_PER_BEAT + 0.5)
   self.starting = true
end

function Follower:start()
   host.api.transport:stop()
   self.ticks, self.running, self.starting = 0, false, true
end

function Follower:stop()
   host.api.transport:pause()
   self.running, self.starting = false, false
end

---@param message MidiMessage
function Follower:song_position(message)
   self.ticks = message.value * TICKS_PER_SIXTEENTH
   host.api.transport:seek(self.ticks / TICKS_PER_BEAT)
end

---@param message MidiMessage
function Follower:hear(message)
   if Follower[message.type] then
      Follower[message.type](self, message)
   end
end

return clock
