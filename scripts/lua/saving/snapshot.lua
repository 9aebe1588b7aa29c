-- The patch that recovery keeps. A loop is written again only when it has changed, and a patch is
-- given out only once all that it loads is whole on disk.
local host = require("host")
local patch_text = require("saving.patch_text")

local snapshot = {}

-- While a layer is being added, its loop is written once a lap, and no more often than this.
local LEAST_SECONDS = 5

---@alias KeptLoop { looper: Module, file: string, revision: number, at: number }

---@type table<string, KeptLoop> By the Looper's name.
local kept = {}
local files_written = 0

---@param looper Module
---@param last KeptLoop?
---@return boolean
local function is_due(looper, last)
   if not last or last.looper ~= looper then
      return true
   end
   local rest = looper.overdubbing and math.max(LEAST_SECONDS, looper.duration) or 0
   return looper.revision ~= last.revision and host.api.clock.now() >= last.at + rest
      and not looper.saving
end

---@param folder string
---@return string? text
---@return boolean is_behind
function snapshot.take(folder)
   local is_whole, is_behind = true, false
   local function keep_loop(looper)
      if is_due(looper, kept[looper.name]) then
         files_written = files_written + 1
         local file = ("%s-%d.wav"):format(patch_text.file_name_for(looper), files_written)
         looper:save(folder .. "/" .. file)
         local now = host.api.clock.now()
         kept[looper.name] = { looper = looper, file = file, revision = looper.revision, at = now }
      end
      local loop = kept[looper.name]
      is_whole = is_whole and host.file_kind(folder .. "/" .. loop.file) ~= nil
      is_behind = is_behind or loop.revision ~= looper.revision
      return loop.file
   end
   local text = patch_text.of(folder .. "/", keep_loop)
   if not is_whole then
      return nil, true
   end
   -- Recovery deletes the loops that this patch does not load.
   for name, loop in next, kept do
      kept[name] = text:find(loop.file, 1, true) and loop or nil
   end
   return text, is_behind
end

return snapshot
