#include "core/io/osc/osc_inbox.h"

#include <arpa/inet.h>
#include <errno.h>
#include <lo/lo.h>
#include <math.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "core/base/clock.h"
#include "core/base/worker.h"

enum { MAIN, SIDE, SOCKET_COUNT };
enum { LARGEST_DATAGRAM = 65536, KERNEL_BUFFER_BYTES = 4 << 20 };

/* A turn of the receiver is short, in silence or in a flood, since closing waits for it. */
enum { WAIT_MILLISECONDS = 10, DATAGRAMS_PER_TURN = 256 };

struct OscInbox {
    struct pollfd sockets[SOCKET_COUNT]; /* poll skips one that is -1 */
    OscCounts *counts;
    Worker *receiver;

    pthread_mutex_t lock;
    OscMessages waiting;

    /* The receiver's own. */
    double allowance, allowedAt;
    uint8_t datagram[LARGEST_DATAGRAM];
};

typedef union {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
} Endpoint;

/* No name is looked up, since that could stall the control thread for seconds. */
static bool findEndpoint(const char *host, int port, Endpoint *endpoint) {
    host = strcmp(host, "localhost") == 0 ? "127.0.0.1" : host;
    *endpoint = (Endpoint){.v4 = {.sin_family = AF_INET, .sin_port = htons((uint16_t)port)}};
    if (inet_pton(AF_INET, host, &endpoint->v4.sin_addr) == 1) {
        return true;
    }
    *endpoint = (Endpoint){.v6 = {.sin6_family = AF_INET6, .sin6_port = htons((uint16_t)port)}};
    return inet_pton(AF_INET6, host, &endpoint->v6.sin6_addr) == 1;
}

bool oscHostIsLoopback(const char *host) {
    Endpoint endpoint;
    if (!findEndpoint(host, 0, &endpoint)) {
        return false;
    }
    return endpoint.any.sa_family == AF_INET
               ? ntohl(endpoint.v4.sin_addr.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET
               : IN6_IS_ADDR_LOOPBACK(&endpoint.v6.sin6_addr);
}

/* Gives -1 on failure. */
static int openSocket(const char *host, int port, Error *error) {
    Endpoint endpoint;
    if (!findEndpoint(host, port, &endpoint)) {
        errorSet(error, "cannot listen on '%s': give a numeric address, such as 127.0.0.1", host);
        return -1;
    }
    int descriptor = socket(endpoint.any.sa_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (descriptor < 0 || bind(descriptor, &endpoint.any, sizeof endpoint) != 0) {
        errorSet(error, "cannot listen on %s port %d: %s%s", host, port, strerror(errno),
                 errno == EADDRINUSE ? "; is SuperDirt or another reelpatch running?" : "");
        if (descriptor >= 0) {
            close(descriptor);
        }
        return -1;
    }
    int bytes = KERNEL_BUFFER_BYTES;
    setsockopt(descriptor, SOL_SOCKET, SO_RCVBUF, &bytes, sizeof bytes);
    return descriptor;
}

static bool isWithinRate(OscInbox *inbox) {
    double now = monotonicSeconds();
    double earned = (now - inbox->allowedAt) * OSC_MAX_MESSAGES_PER_SECOND;
    inbox->allowance = fmin(inbox->allowance + earned, OSC_MAX_MESSAGES_PER_SECOND);
    inbox->allowedAt = now;
    return inbox->allowance > 0.0;
}

static void takeIn(OscInbox *inbox, size_t size, const OscAddress *sender) {
    OscMessages *waiting = &inbox->waiting;
    int first = waiting->count;
    if (!isWithinRate(inbox) || first >= OSC_MAX_MESSAGES_PER_SECOND) {
        inbox->counts->dropped++;
        return;
    }
    if (!oscParse(inbox->datagram, size, waiting)) {
        inbox->counts->malformed++;
    }
    inbox->allowance -= fmax(waiting->count - first, 1.0);
    for (int i = first; i < waiting->count; i++) {
        waiting->items[i]->sender = *sender;
    }
}

static bool receiveOne(OscInbox *inbox, int descriptor) {
    OscAddress sender = {.length = sizeof sender.address};
    ssize_t size = recvfrom(descriptor, inbox->datagram, sizeof inbox->datagram, 0,
                            (struct sockaddr *)&sender.address, &sender.length);
    if (size < 0) {
        return false;
    }
    pthread_mutex_lock(&inbox->lock);
    takeIn(inbox, (size_t)size, &sender);
    pthread_mutex_unlock(&inbox->lock);
    return true;
}

static void receive(void *context) {
    OscInbox *inbox = context;
    if (poll(inbox->sockets, SOCKET_COUNT, WAIT_MILLISECONDS) <= 0) {
        return;
    }
    for (int i = 0; i < SOCKET_COUNT; i++) {
        int left = inbox->sockets[i].revents ? DATAGRAMS_PER_TURN : 0;
        while (left > 0 && receiveOne(inbox, inbox->sockets[i].fd)) {
            left--;
        }
    }
}

OscInbox *oscInboxOpen(const char *host, int port, int sidePort, OscCounts *counts, Error *error) {
    int mainSocket = openSocket(host, port, error);
    if (mainSocket < 0) {
        return NULL;
    }
    Error ignored;
    OscInbox *inbox = allocate(sizeof *inbox);
    inbox->sockets[MAIN] = (struct pollfd){mainSocket, POLLIN};
    inbox->sockets[SIDE] =
        (struct pollfd){sidePort ? openSocket(host, sidePort, &ignored) : -1, POLLIN};
    inbox->counts = counts;
    pthread_mutex_init(&inbox->lock, NULL);
    inbox->receiver = workerStart(receive, inbox, 0.0);
    return inbox;
}

void oscInboxClose(OscInbox *inbox) {
    if (!inbox) {
        return;
    }
    workerStop(inbox->receiver);
    close(inbox->sockets[MAIN].fd);
    if (oscInboxHasSidePort(inbox)) {
        close(inbox->sockets[SIDE].fd);
    }
    oscDiscard(&inbox->waiting, 0);
    ARRAY_FREE(inbox->waiting);
    pthread_mutex_destroy(&inbox->lock);
    free(inbox);
}

int oscInboxPort(const OscInbox *inbox) {
    Endpoint endpoint = {0};
    socklen_t length = sizeof endpoint;
    getsockname(inbox->sockets[MAIN].fd, &endpoint.any, &length);
    return ntohs(endpoint.any.sa_family == AF_INET ? endpoint.v4.sin_port : endpoint.v6.sin6_port);
}

bool oscInboxHasSidePort(const OscInbox *inbox) {
    return inbox->sockets[SIDE].fd >= 0;
}

OscMessages oscInboxTake(OscInbox *inbox) {
    pthread_mutex_lock(&inbox->lock);
    OscMessages messages = inbox->waiting;
    inbox->waiting = (OscMessages){0};
    pthread_mutex_unlock(&inbox->lock);
    return messages;
}

void oscInboxReply(OscInbox *inbox, const OscAddress *to, const char *path, lo_message message) {
    size_t size = 0;
    void *data = lo_message_serialise(message, path, NULL, &size);
    sendto(inbox->sockets[MAIN].fd, data, size, 0, (const struct sockaddr *)&to->address,
           to->length);
    free(data);
    lo_message_free(message);
}
