-- The pattern library, loaded when a patch first uses a name that nothing else has.

return setmetatable({}, {
   __names = function()
      local library = require("pattern.library")
      return library.sorted_keys(library.globals)
   end,
   __index = function(_, name)
      return require("pattern.library").globals[name]
   end,
})
