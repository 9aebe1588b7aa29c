#include "core/cli/manual.h"

#include <stdio.h>

#include "core/cli/command.h"
#include "core/graph/contract/registry.h"

static void printOptionNames(const CliCommand *command, const char *dashes) {
    for (int id = 0; id < OPTION_COUNT; id++) {
        if (commandAccepts(command, id)) {
            printf(" %s%s", dashes, optionTable[id].name);
        }
    }
}

void printManPage(void) {
    puts(".TH REELPATCH 1 \"\" \"reelpatch " REELPATCH_VERSION "\"\n"
         ".SH NAME\n"
         "reelpatch \\- play, render and live-code modular synth patches written in Lua\n"
         ".SH SYNOPSIS\n"
         ".B reelpatch\n"
         ".I COMMAND\n"
         ".RI [ OPTIONS ]\n"
         ".SH COMMANDS");
    for (const CliCommand *const *each = commandRegistry; *each; each++) {
        const CliCommand *command = *each;
        printf(".TP\n\\fB%s\\fR \\fI%s\\fR\n%s\n%s", command->name,
               command->operand ? command->operand : "", command->doc,
               command->accepts ? "Options:" : "");
        printOptionNames(command, "\\%\\-\\-");
        puts("");
    }
    puts(".SH OPTIONS");
    for (const OptionInfo *option = optionTable; option < optionTable + OPTION_COUNT; option++) {
        printf(".TP\n\\fB%s%s\\-\\-%s\\fR \\fI%s\\fR\n%s\n", option->letter ? option->letter : "",
               option->letter ? ", " : "", option->name, option->value ? option->value : "",
               option->doc);
    }
    puts(".SH EXIT STATUS\n"
         "0 when done, 1 on failure, 2 for wrong usage.\n"
         "What a patch prints goes to standard output, and messages to standard error.\n"
         ".SH FILES\n"
         ".TP\n"
         ".I share/reelpatch/patches\n"
         "Example patches, under the prefix that the program is installed in.\n"
         ".TP\n"
         ".I share/doc/reelpatch\n"
         "The manual, starting with README.md.");
}

static void printValueCompletion(const OptionInfo *option) {
    printf("        --%s%s%s) ", option->name, option->letter ? "|" : "",
           option->letter ? option->letter : "");
    if (option->check.choices) {
        printf("words=\"");
        for (const char *const *choice = option->check.choices; *choice; choice++) {
            printf(" %s", *choice);
        }
        puts("\" ;;");
    } else {
        bool isPath = !strcmp(option->value, "FILE") || !strcmp(option->value, "DIR");
        puts(isPath ? "return ;;" : "compopt +o default; return ;;");
    }
}

/* With no word to offer, bash falls back on file names. */
void printBashCompletion(void) {
    printf("_reelpatch() {\n    local words=\"\" commands=\"");
    for (const CliCommand *const *command = commandRegistry; *command; command++) {
        printf(" %s", (*command)->name);
    }
    printf("\" modules=\"");
    for (const ModuleType *const *type = moduleRegistry; *type; type++) {
        printf(" %s", (*type)->name);
    }
    puts("\"\n    case \"$COMP_CWORD:${COMP_WORDS[1]}:$2\" in\n"
         "        1:*) words=\"$commands --help --version\" ;;");
    for (const CliCommand *const *command = commandRegistry; *command; command++) {
        printf("        *:%s:-*) words=\"--help", (*command)->name);
        printOptionNames(*command, "--");
        puts("\" ;;");
    }
    puts("        2:help:*) words=\"$commands $modules\" ;;\n    esac\n    case \"$3\" in");
    for (int id = 0; id < OPTION_COUNT; id++) {
        if (optionTable[id].value) {
            printValueCompletion(&optionTable[id]);
        }
    }
    puts("    esac\n    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$2\")\n}\n"
         "complete -o default -F _reelpatch reelpatch");
}
