---@meta
-- Modules, cables, time and the tools.

---@class Port

---@class Module
---@field name string From `name =`, else from its global, else its type and ordinal.
---@field type string
---@field bypass boolean Fades an effect to its input, and any other module to silence.
local Module = {}

---An input, an output or a continuous parameter, for connect and disconnect.
---@param name string
---@return Port
function Module:port(name) end

---Moves a continuous parameter from its present value to another, in a straight line. In place of
---the seconds, a closing table may give beats, which follow the tempo.
---@param param string
---@param to number
---@param seconds? number
---@param options? { beats: number?, curve: "linear"|"exponential"? }
---@overload fun(self: Module, param: string, to: number, options: table)
function Module:ramp(param, to, seconds, options) end

---Fades the module out and takes it away, with its cables.
function Module:remove() end

---The master: what is connected to it is heard.
---@class Master: Module
---@field gain number The master level, before the limiter.
out = {}

---Wires a chain, each module's first output to the next one's first input. Use m:port(name) for
---another port or a parameter. A closing { amount = x } scales the last cable.
---@param ... Module|Port|{ amount: number }
function connect(...) end

---Pulls the cables of a chain. With one module or port, pulls all that leave it.
---@param ... Module|Port
function disconnect(...) end

---Musical time. It starts playing, at 120 BPM.
---@class Transport
---@field bpm number The tempo, which can be set.
---@field cps number Cycles a second, which can be set. A cycle is four beats.
---@field beats number The song position.
---@field seconds number The song position.
---@field playing boolean Whether it moves.
---@field quantize number Reloads and prompt edits land on its next multiple in beats; at once if 0.
transport = {}

---Goes on from the present position.
function transport:play() end

---Holds the position.
function transport:pause() end

---Stops and rewinds.
function transport:stop() end

---Jumps to a position.
---@param beats number
function transport:seek(beats) end

---Loops between two positions in beats. Without them, ends the loop.
---@param from? number
---@param to? number
function transport:loop(from, to) end

---Runs a function at a time since the engine started. A time already past is skipped.
---@param seconds number
---@param fn function
---@return integer id For clock.cancel.
function at(seconds, fn) end

---Coroutines in logical time, which never drift.
clock = {}

---Starts a function that may sleep and sync. It runs at once, up to its first wait.
---@param fn function
---@param ... any Its arguments.
---@return integer id For clock.cancel.
function clock.run(fn, ...) end

---Waits for some seconds, whatever the transport does.
---@param seconds number
function clock.sleep(seconds) end

---Waits for the transport's next multiple of some beats.
---@param beats number
---@param offset? number Beats to add to each multiple.
function clock.sync(beats, offset) end

---Ends a named loop, or what clock.run or at has started, and lets go of its notes and gates.
---@param id string|integer
function clock.cancel(id) end

---Runs a function again and again; each pass must sleep or sync. Giving the name a new function,
---by a reload or at the prompt, lets the present pass finish, and the next runs the new one.
---@param name string
---@param fn function
function clock.loop(name, fn) end

---The names of the loops that run.
---@return string[]
function clock.loops() end

---Ends every loop and callback. Patterns play on.
function clock.cancel_all() end

---Seconds since the engine started.
---@return number
function clock.now() end

---Replaces the running patch by the difference. Its old callbacks end, and named loops go on.
---@param path? string Another patch file to change to.
---@return boolean loaded
---@return string? message
function reload(path) end

---Takes back the last edit from the prompt or an editor, or the last reload, and says which.
---@return boolean undone False if there is none, or if it cannot be taken back.
function undo() end

---Makes the last edit that was undone again.
---@return boolean redone
function redo() end

---Writes all that is running as a patch, and says what it left out. A Lua file that it replaces is
---kept as a backup.
---@param path string
function save(path) end

---Prints every module, cable, pattern, mute, named loop and route.
function graph() end

---Explains a module or a function. Without one, lists them all.
---@param subject? any
function help(subject) end

---Adds a folder of sample banks. A later bank hides an earlier one of its name.
---@param folder string
function samples(folder) end

---Decodes banks, in the background while playing, and keeps them in memory. Without names, all.
---@param ... string
---@return integer files
function preload(...) end

---Notices sample files that have come, gone or changed.
function rescan() end
