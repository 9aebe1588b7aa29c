-- Decides how the OSC listener listens: as the command line says, unless the patch says otherwise.
local host = require("host")

local api = host.api

local dirt = {}

---@class DirtSettings
---@field bind string
---@field port integer
---@field follow boolean
---@field sampler Module?
---@field origin string? Of the edit that asked for them.

local OPTION_NAMES = { "sampler", "port", "bind", "follow" }
local OPTION_TYPES = { sampler = "Sampler", port = "number", bind = "string", follow = "boolean" }
local HIGHEST_PORT = 65535

---@type DirtSettings
local defaults = { bind = "127.0.0.1", port = 57120, follow = true }

---@type DirtSettings?, DirtSettings? What `reelpatch dirt` asked for, and what holds now.
local served, current

---@type Module?
local own_sampler

---@return Module
local function the_own_sampler()
   if not (own_sampler and host.alive(own_sampler)) then
      own_sampler = api.Sampler({ name = "dirt_sampler", dialect = "superdirt" })
      api.connect(own_sampler, api.out)
      host.keep(own_sampler)
   end
   return own_sampler
end

---@param settings DirtSettings?
---@return integer? port
local function apply(settings)
   current = settings
   if not settings then
      return host.dirt_stop()
   end
   local port = host.dirt_listen(settings.bind, settings.port, settings.sampler, settings.follow)
   settings.port = port or settings.port
   return port
end

---@param settings DirtSettings?
---@return integer? port
local function change_to(settings)
   local before = current
   host.on_undo(function()
      change_to(before)
   end)
   return apply(settings)
end

---@param name any
---@param value any
local function check_option(name, value)
   local wanted = OPTION_TYPES[name]
   if not wanted then
      local hint = host.suggest(tostring(name), OPTION_NAMES)
      error(("dirt has no option '%s'%s"):format(name, hint), 0)
   end
   local given = host.is_module(value) and value.type or type(value)
   if given ~= wanted then
      error(("dirt: %s must be a %s, not a %s"):format(name, wanted, given), 0)
   elseif
      name == "port" and not (math.tointeger(value) and value >= 0 and value <= HIGHEST_PORT)
   then
      error(("dirt: port must be a whole number from 0 to %d"):format(HIGHEST_PORT), 0)
   end
end

-- Patches get shared, so one cannot open the machine to the network by itself.
---@param bind string
local function check_reach(bind)
   local is_trusted = host.unsafe or host.origin() == "prompt" or bind == defaults.bind
   if not is_trusted and not host.is_loopback(bind) then
      error(("dirt: listening on '%s' needs --unsafe, or `reelpatch dirt --bind`"):format(bind), 0)
   end
end

---@param options table|false|nil
---@return integer? port
function dirt.listen(options)
   if options == false then
      return change_to(nil)
   elseif options ~= nil and type(options) ~= "table" then
      error("dirt takes a table, as in dirt{ sampler = drums }, or false", 0)
   end
   local settings = setmetatable({ origin = host.origin() }, { __index = defaults })
   for name, value in api.pairs(options or {}) do
      check_option(name, value)
      settings[name] = value
   end
   check_reach(settings.bind)
   settings.sampler = settings.sampler or the_own_sampler()
   return change_to(settings)
end

---@param bind string?
---@param port integer
function dirt.serve(bind, port)
   defaults.bind, defaults.port = bind or defaults.bind, port
   served = setmetatable({ sampler = the_own_sampler() }, { __index = defaults })
   change_to(served)
end

---What a patch or the prompt has asked for, as the options that would ask for it again.
---@return table?
function dirt.options()
   if not current or current == served then
      return nil
   end
   local options = { sampler = current.sampler }
   for _, name in ipairs({ "bind", "port", "follow" }) do
      if current[name] ~= defaults[name] then
         options[name] = current[name]
      end
   end
   return options
end

host.on_reload(function()
   if not current or current.origin == "patch" then
      change_to(served)
   end
end)

return dirt
