-- save(path): what is running, as a patch. It replaces only Lua files, and keeps those as backups.
local host = require("host")
local patch_text = require("saving.patch_text")
local spell = require("tools.spell")

local save = {}

local clock = host.api.clock

local POLL_SECONDS, LONGEST_LAG, LONGEST_WAIT = 0.01, 1, 30
local SOUND_EXTENSIONS =
   { wav = true, flac = true, aif = true, aiff = true, ogg = true, mp3 = true }

---@param stem string
---@param extension string
---@return string
local function unused_name(stem, extension)
   local name, count = stem .. extension, 1
   while host.file_kind(name) do
      count = count + 1
      name = ("%s-%d%s"):format(stem, count, extension)
   end
   return name
end

---@param path string
---@return string? The backup's name, if there is a file to replace.
local function check_target(path)
   host.path_to_write(path)
   if host.file_kind(path) ~= "file" then
      if SOUND_EXTENSIONS[path:lower():match("%.(%w+)$")] then
         error(("save writes a patch, so '%s' cannot be its name; a Recorder writes sound")
            :format(path), 0)
      end
      return nil
   elseif not (path:lower():find("%.lua$") and host.real_path(path):lower():find("%.lua$")) then
      error(("save will not replace '%s', which is no .lua file"):format(path), 0)
   end
   local stem = path:sub(1, -#".lua" - 1)
   return unused_name(stem .. ".backup", ".lua")
end

---@alias LoopFile { looper: Module, path: string, name: string }

---@param loop LoopFile
---@return boolean Whether its Looper was found empty, so that it will never be written.
local function wait_for_file(loop)
   local began = clock.now()
   while not host.file_kind(loop.path) and clock.now() < began + LONGEST_WAIT do
      local was_heard = clock.now() > began + LONGEST_LAG
      if was_heard and host.alive(loop.looper) and not loop.looper.saving then
         return not host.file_kind(loop.path)
      end
      clock.sleep(POLL_SECONDS)
   end
   return false
end

---Readouts lag, so a loop that has just been cleared or undone still seemed to be there.
---@param text string
---@param loops LoopFile[]
---@return string The patch, once its loops are on disk, without those that never will be.
local function with_loops_written(text, loops)
   for _, loop in ipairs(loops) do
      if wait_for_file(loop) then
         local call = (":load(%s,"):format(spell.value(loop.name))
         text = text:gsub("[^\n]*\n", function(line)
            return line:find(call, 1, true) and "" or line
         end)
      end
   end
   return text
end

---@param path string
---@param text string
---@return boolean
local function still_holds(path, text)
   local file <close> = io.open(host.real_path(path) or "")
   return file ~= nil and file:read("a") == text
end

---@param path string
function save.save(path)
   if type(path) ~= "string" or path == "" then
      error('save needs a file name, as in save("take2.lua")', 0)
   end
   local backup = check_target(path)
   local folder, stem = path:gsub("%.[Ll][Uu][Aa]$", ""):match("^(.-)([^/]*)$")
   local said, loop_files = {}, {}

   -- Never over an earlier one, which a backup may still load.
   local function keep_loop(looper)
      local start = ("%s%s.%s"):format(folder, stem, patch_text.file_name_for(looper))
      local file = unused_name(start, ".wav")
      host.at_once(function()
         looper:save(file)
      end)
      table.insert(loop_files, { looper = looper, path = file, name = file:sub(#folder + 1) })
      table.insert(said, ("%s's loop is %s"):format(looper.name, file))
      return loop_files[#loop_files].name
   end

   local text, left_out = patch_text.of(folder, keep_loop)
   local function write()
      local written, backed_up = host.write_file(path, text, backup)
      table.insert(said, 1, "saved " .. written)
      said[#said + 1] = backed_up and "the earlier one is " .. backup or nil
      said[#said + 1] = left_out and "could not save " .. left_out
      host.say(table.concat(said, "; "))
   end
   if #loop_files == 0 or host.offline then
      return write()
   end

   -- The running patch is reloaded as soon as it is written, so there its loops must come first.
   local waits = host.is_patch_file(path)
   local function finish()
      local whole = with_loops_written(text, loop_files)
      if waits then
         text = whole
         write()
      elseif whole ~= text and still_holds(path, text) then
         host.write_file(path, whole)
      end
   end
   if not waits then
      write()
   end
   host.at_once(function()
      host.spawn(finish, host.origin())
   end)
end

return save
