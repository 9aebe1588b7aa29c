---@meta host
-- What the program gives its embedded library through require("host"). Patches never see it.

---@alias ParamValue number|boolean|string|number[]|string[]

---@class ParamInfo
---@field name string
---@field doc string
---@field kind "continuous"|"number"|"integer"|"switch"|"choice"|"text"|"texts"|"numbers"
---@field unit string?
---@field min number
---@field max number
---@field initial ParamValue?
---@field optional boolean
---@field choices string[]

---@alias PortInfo { name: string, doc: string, is_position: boolean }
---@class ReadoutInfo
---@field name string
---@field doc string
---@field unit string?
---@field is_switch boolean
---@field is_list boolean


---@class MethodInfo
---@field name string
---@field doc string
---@field args ParamInfo[]
---@field options integer How many of the last args go by name.
---@field takes_fields boolean

---@class FieldName
---@field name string
---@field for_events boolean
---@field for_patterns boolean

---@class FieldInfo: FieldName
---@field doc string
---@field group string
---@field kind "number"|"note"|"text"|"sound"
---@field min number
---@field max number
---@field initial number
---@field optional boolean
---@field follows_bus boolean
---@field aliases FieldName[]

---@class TypeInfo
---@field name string
---@field doc string
---@field family string
---@field inputs PortInfo[]
---@field outputs PortInfo[]
---@field params ParamInfo[]
---@field methods MethodInfo[]
---@field readouts ReadoutInfo[]

---@class Cable
---@field from Module
---@field output string
---@field to Module
---@field inlet string
---@field amount number
---@field channels integer
---@field feedback boolean

---@alias Setting { method: integer, refused: boolean, [integer]: ParamValue }

---@class Host
---@field api table<string, any> The built-ins that patches see.
---@field scripts table<string, string> The library's own source, by name.
---@field chunks { name: string, text: string, has_functions: boolean }[] The user's, newest last.
---@field sample_folders string[]
---@field seed integer
---@field sample_rate number
---@field unsafe boolean
---@field offline boolean
---
---@field print fun(line: string) To stdout.
---@field say fun(line: string) To stderr.
---@field warn fun(line: string)
---@field suggest fun(wrong: string, names: string[]): string "; did you mean 'x'?", or "".
---@field place fun(): string The user's file and line, or "".
---
---@field at_beat fun(beat: number, fn: function): integer Ended by a jump, but not by a reload.
---@field spawn fun(fn: function, origin: "patch"|"prompt") Runs next, as an edit of its own.
---@field cancel fun(id: integer)
---@field late fun(): number Seconds that logical time is behind the sound.
---@field on_jump fun(fn: function) Runs after each seek, stop and loop wrap.
---@field on_reload fun(fn: function) Runs at the start of each load, inside its edit.
---@field on_named fun(fn: function) Runs as an edit that made modules ends, once they have names.
---@field on_undo fun(fn: function) Runs if the open edit fails or is undone.
---@field origin fun(): "patch"|"prompt"
---
---@field on_assign fun(fn: fun(module: Module, name: string, value: any): boolean) True takes it.
---@field set fun(module: Module, name: string, value: any) Without those hooks.
---@field is_module fun(value: any): boolean
---@field alive fun(module: Module): boolean
---@field keep fun(module: Module) It and its cables then outlast reloads.
---
---@field types fun(): TypeInfo[] Those that are built in.
---@field type_of fun(module: Module): TypeInfo
---@field fields fun(type: string, method: string): FieldInfo[] The keys that it knows.
---@field modules fun(): Module[]
---@field cables fun(): Cable[]
---@field settings fun(module: Module): Setting[]
---@field sounds fun(): string[]
---@field transport_loop fun(): number?, number?
---@field count_tasks fun(): integer, integer The user's, and the library's.
---
---@field load_file fun(name: string): function?
---@field path_to_read fun(name: string): string?
---@field real_path fun(name: string): string?
---@field list_folder fun(name: string): string[] Folders end in a slash.
---@field write_file fun(name: string, text: string): string
---
---@field open_midi fun(name: string?, number: integer, receiver: function): lightuserdata
---@field route_midi fun(input: lightuserdata, routes: PlayedRoute[]) No failed edit takes it back,
---@field feed_midi fun(input: lightuserdata, status: integer, a: integer, b: integer) nor this,
---@field panic_midi fun(input: lightuserdata) nor this.
---@field keyboard_of fun(module: any): boolean, boolean If keys can play it, and need sounds.
---@field follow fun(module: Module, name: string, value: any) What the audio thread has already.
local host = {}

return host
