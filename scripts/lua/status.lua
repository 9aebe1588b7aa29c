-- status(): the engine's figures as a table that prints as a report.
local host = require("host")

local MODULES_SHOWN = 24

local status = {}

---@param level number
---@return string
local function decibels(level)
   return level > 0 and ("%.1f"):format(20 * math.log(level, 10)) or "-inf"
end

---@param report Status
---@return string
local function device_line(report)
   local line = ("%s, %g Hz"):format(report.device or "offline", report.sample_rate)
   if report.device then
      line = ("%s, buffer %d, lookahead %.0f ms"):format(line, report.buffer,
                                                         1000 * report.lookahead)
   end
   return ("%s, running for %.1f s"):format(line, report.seconds)
end

---@param report Status
---@return string
local function load_line(report)
   local peaks = {}
   for channel, peak in ipairs(report.peaks) do
      peaks[channel] = decibels(peak)
   end
   return ("CPU load %.1f%%, voices %d, peak %s dB"):format(100 * report.load, report.voices,
                                                            table.concat(peaks, " "))
end

---@param report Status
---@return string
local function trouble_line(report)
   local counts = {}
   for name, count in pairs(report.counts) do
      counts[#counts + 1] = (", %s %d"):format(name:gsub("_", " "), count)
   end
   table.sort(counts)
   return ("underruns %d, late events %d, late disk reads %d%s"):format(
      report.underruns, report.late_events, report.late_reads, table.concat(counts))
end

---@param lines string[]
---@param modules ModuleStatus[]
local function add_module_lines(lines, modules)
   local function add_row(...)
      lines[#lines + 1] = ("  %-20s %-13s %7s %8s %7s"):format(...):gsub(" +$", "")
   end
   add_row("module", "type", "CPU", "peak dB", "voices")
   for i = 1, math.min(#modules, MODULES_SHOWN) do
      local module = modules[i]
      add_row(module.name:sub(1, 64), module.type, ("%.2f%%"):format(100 * module.load),
              decibels(module.peak), module.voices or "")
   end
   if #modules > MODULES_SHOWN then
      lines[#lines + 1] = ("  and %d lighter ones, in status().modules"):format(
         #modules - MODULES_SHOWN)
   end
end

---@param report Status
---@return string
local function describe(report)
   local lines = { device_line(report), load_line(report), trouble_line(report) }
   if #report.modules > 0 then
      add_module_lines(lines, report.modules)
   end
   return table.concat(lines, "\n")
end

---@param a ModuleStatus
---@param b ModuleStatus
---@return boolean
local function is_heavier(a, b)
   if a.load ~= b.load then
      return a.load > b.load
   end
   return a.name < b.name
end

---@return Status
function status.take()
   local report = host.measure()
   report.voices = 0
   for _, module in ipairs(report.modules) do
      report.voices = report.voices + (module.voices or 0)
   end
   table.sort(report.modules, is_heavier)
   return setmetatable(report, { __tostring = describe })
end

return status
