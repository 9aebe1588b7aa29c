---@meta

---What one module is doing.
---@class ModuleStatus
---@field name string
---@field type string
---@field load number Its share of one core, from 0 to 1.
---@field peak number The recent peak of its outputs.
---@field voices? integer How many voices it is playing, if it has any.

---What the engine is doing.
---@class Status
---@field device? string The audio device; nil in a render.
---@field sample_rate number
---@field buffer? integer The most frames that the device takes at once.
---@field lookahead? number How many seconds Lua runs ahead of the sound.
---@field seconds number How long the engine has run.
---@field load number The share of real time that the sound takes, from 0 to 1.
---@field peaks number[] Of each output before the limiter, since the last status().
---@field voices integer
---@field underruns integer How often the device ran dry.
---@field late_events integer Commands that reached the sound after their frame.
---@field late_reads integer How often a streamed file was not read in time.
---@field counts table<string, integer> Other counts, such as those of an OSC listener.
---@field modules ModuleStatus[] The heaviest first.

---Reports CPU load for each module, peak levels, voices, underruns and late events.
---It prints as a report, and its fields hold the figures. A render measures no load or peaks.
---@return Status
function status() end
