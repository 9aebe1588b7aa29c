#include "core/cli/stage/send_server.h"

#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "core/base/file.h"
#include "core/cli/command.h"
#include "core/cli/prompt/evaluation.h"
#include "core/cli/stage/send_socket.h"

enum { CLIENT_TIMEOUT_SECONDS = 1, TURN_MILLISECONDS = 20 };

struct SendServer {
    Live *live;
    char *path;
    int listener;
    Worker *worker;
    atomic_bool closing;
};

static bool reply(int client, ReplyKind kind, const char *text) {
    char *record = formatText("%c%s", kind, text);
    bool sent = socketWrite(client, record, strlen(record) + 1);
    free(record);
    return sent;
}

static bool replyWithOutput(int client, const Evaluation *evaluation) {
    for (int i = 0; i < evaluation->output.entries.count; i++) {
        LogEntry entry = evaluation->output.entries.items[i];
        if (!reply(client, entry.stream == LOG_PRINT ? REPLY_OUTPUT : REPLY_MESSAGE, entry.text)) {
            return false;
        }
    }
    return !evaluation->result || reply(client, REPLY_OUTPUT, evaluation->result);
}

static void evaluateFor(SendServer *server, int client, const char *name, const char *code) {
    Evaluation *evaluation = evaluationStart(server->live, code, name, false);
    Outcome outcome = OUTCOME_RUNNING;
    Error error;
    while (outcome == OUTCOME_RUNNING && !server->closing) {
        outcome = evaluationWait(evaluation, server->live, TURN_MILLISECONDS / 1000.0, &error);
    }
    if (outcome == OUTCOME_FAILED) {
        reportFailure(&error);
    }
    if (outcome == OUTCOME_QUIT) {
        reply(client, REPLY_ERROR, "only its own prompt, or a signal, ends an instance");
    } else if (outcome == OUTCOME_STUCK) {
        reply(client, REPLY_ERROR, error.text);
    } else if (outcome != OUTCOME_RUNNING && replyWithOutput(client, evaluation)) {
        bool done = outcome == OUTCOME_DONE;
        reply(client, done ? REPLY_DONE : REPLY_ERROR, done ? "" : error.text);
    }
    release(evaluation);
}

static void serveClient(SendServer *server, int client) {
    struct timeval timeout = {.tv_sec = CLIENT_TIMEOUT_SECONDS};
    setsockopt(client, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout);
    setsockopt(client, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof timeout);
    size_t length;
    char *request = readToEnd(client, MAX_CODE_MEGABYTES, &length);
    if (request && strlen(request) < length) {
        evaluateFor(server, client, request, request + strlen(request) + 1);
    }
    free(request);
}

static void awaitClient(void *context) {
    SendServer *server = context;
    struct pollfd wanted = {server->listener, POLLIN};
    int client = poll(&wanted, 1, TURN_MILLISECONDS) > 0 ? socketAccept(server->listener) : -1;
    if (client >= 0) {
        serveClient(server, client);
        close(client);
    }
}

SendServer *sendServerOpen(Live *live, const char *path, Error *error) {
    char *ownPath = path ? copyText(path) : socketPathOfInstance(error);
    int listener = ownPath ? socketListen(ownPath, error) : -1;
    if (listener < 0) {
        free(ownPath);
        return NULL;
    }
    SendServer *server = allocate(sizeof *server);
    server->live = live;
    server->path = ownPath;
    server->listener = listener;
    return server;
}

void sendServerStart(SendServer *server) {
    server->worker = workerStart(awaitClient, server, 0.0);
}

void sendServerClose(SendServer *server) {
    if (!server) {
        return;
    }
    unlink(server->path);
    server->closing = true;
    workerStop(server->worker);
    close(server->listener);
    free(server->path);
    free(server);
}
