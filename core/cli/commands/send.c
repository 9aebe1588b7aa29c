#include <errno.h>
#include <fcntl.h>
#include <sys/socket.h>
#include <unistd.h>

#include "core/base/file.h"
#include "core/base/log.h"
#include "core/cli/command.h"
#include "core/cli/prompt/evaluation.h"
#include "core/cli/stage/send_socket.h"

/* From stdin if there is no path. */
static char *readCode(const char *path, const char *name, Error *error) {
    int file = path ? open(path, O_RDONLY | O_CLOEXEC) : dup(STDIN_FILENO);
    size_t length = 0;
    char *code = file >= 0 ? readToEnd(file, MAX_CODE_MEGABYTES, &length) : NULL;
    if (!code) {
        errorSet(error, "cannot read '%s': %s", name, strerror(errno));
    } else if (strlen(code) < length) {
        errorSet(error, "'%s' has a zero byte; send takes UTF-8 text", name);
        free(code);
        code = NULL;
    }
    if (file >= 0) {
        close(file);
    }
    return code;
}

static bool printReply(const char *reply, size_t length, Error *error) {
    for (size_t at = 0; reply && at < length; at += strlen(reply + at) + 1) {
        const char *text = reply + at + 1;
        if (reply[at] == REPLY_DONE) {
            return true;
        }
        if (reply[at] == REPLY_ERROR) {
            return FAIL(error, "%s", text);
        }
        logLine(reply[at] == REPLY_OUTPUT ? LOG_PRINT : LOG_MESSAGE, text);
    }
    return FAIL(error, "the instance closed the connection before it had answered");
}

static bool converse(const char *socketPath, const char *name, const char *code, Error *error) {
    int instance = socketConnect(socketPath, error);
    if (instance < 0) {
        return false;
    }
    bool sent = socketWrite(instance, name, strlen(name) + 1) &&
                socketWrite(instance, code, strlen(code)) && shutdown(instance, SHUT_WR) == 0;
    size_t length = 0;
    char *reply = sent ? readToEnd(instance, MAX_CODE_MEGABYTES, &length) : NULL;
    close(instance);
    bool done = printReply(reply, length, error);
    free(reply);
    return done;
}

static int runSend(const Options *options) {
    const char *operand = options->operand;
    const char *path = operand && strcmp(operand, "-") != 0 ? operand : NULL;
    const char *given = options->text[OPTION_EVAL];
    if (given && operand) {
        return reportUsage(options, "send takes a FILE or -e CODE, not both");
    }
    const char *name = path ? path : given ? "code" : "stdin";
    Error error;
    char *code = given ? copyText(given) : readCode(path, name, &error);
    bool done = code && converse(options->text[OPTION_SOCKET], name, code, &error);
    free(code);
    return done ? STATUS_DONE : reportFailure(&error);
}

const CliCommand sendCommand = {
    .name = "send",
    .operand = "[FILE]",
    .doc = "Evaluate a file, stdin or -e CODE in the running instance.",
    .accepts = OPTION(SOCKET) | OPTION(EVAL),
    .run = runSend,
};
