#include "core/io/picture/plot.h"

#include <cairo.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "core/base/file.h"
#include "core/base/memory.h"

enum {
    LEFT = 72,
    TOP = 44,
    RIGHT = 84,
    BOTTOM = 52,
    GAP = 16,
    PANEL_WIDTH = 1044,
    WAVE_HEIGHT = 220,
    SPECTRUM_TOP = TOP + WAVE_HEIGHT + GAP,
    SPECTRUM_HEIGHT = 340,
    WIDTH = LEFT + PANEL_WIDTH + RIGHT,
    HEIGHT = SPECTRUM_TOP + SPECTRUM_HEIGHT + BOTTOM,
    FONT_SIZE = 12,
    MARGIN = 6,
};

static const double LOWEST_HZ = 30.0;
static const double FLOOR_DB = -100.0;

typedef struct {
    double red, green, blue;
} Colour;

static const Colour PAPER = {0.07, 0.07, 0.09};
static const Colour PANEL = {0.12, 0.12, 0.15};
static const Colour INK = {0.85, 0.85, 0.85};
static const Colour WAVE = {0.40, 0.76, 0.90};

/* From the floor to full scale, ever lighter. */
static const Colour HEAT[] = {
    {0.0, 0.0, 0.03}, {0.2, 0.07, 0.42}, {0.62, 0.17, 0.48}, {0.97, 0.5, 0.33}, {1.0, 0.98, 0.75},
};

typedef struct {
    cairo_t *cairo;
    const Overview *overview;
    int columns;
} Plot;

static void fillBox(cairo_t *cairo, Colour colour, double x, double y, double width,
                    double height) {
    cairo_set_source_rgb(cairo, colour.red, colour.green, colour.blue);
    cairo_rectangle(cairo, x, y, width, height);
    cairo_fill(cairo);
}

typedef enum { FROM_LEFT, CENTRED, FROM_RIGHT } Alignment;

/* `y` is the middle of the line. */
PRINTF_LIKE(5)
static void label(cairo_t *cairo, Alignment alignment, double x, double y, const char *format,
                  ...) {
    char text[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    cairo_text_extents_t extents;
    cairo_text_extents(cairo, text, &extents);
    cairo_set_source_rgb(cairo, INK.red, INK.green, INK.blue);
    cairo_move_to(cairo, x - extents.x_advance * alignment / 2.0, y + FONT_SIZE / 3.0);
    cairo_show_text(cairo, text);
}

static void labelUpright(cairo_t *cairo, double x, double y, const char *text) {
    cairo_save(cairo);
    cairo_translate(cairo, x, y);
    cairo_rotate(cairo, -M_PI / 2);
    label(cairo, CENTRED, 0, 0, "%s", text);
    cairo_restore(cairo);
}

static Colour heatOf(double decibels) {
    double place = clampDouble(1.0 - decibels / FLOOR_DB, 0.0, 1.0) * (COUNT_OF(HEAT) - 1);
    const Colour *below = &HEAT[minInt((int)place, COUNT_OF(HEAT) - 2)];
    double mix = place - (double)(below - HEAT);
    return (Colour){below->red + mix * (below[1].red - below->red),
                    below->green + mix * (below[1].green - below->green),
                    below->blue + mix * (below[1].blue - below->blue)};
}

/* The columns under a pixel: at least one, unless there is no sound at all. */
static const Column *columnsAt(const Plot *plot, int x, int *count) {
    int first = x * plot->columns / PANEL_WIDTH;
    *count = maxInt((x + 1) * plot->columns / PANEL_WIDTH - first, plot->columns > 0);
    return plot->overview->columns + first;
}

static double peakOf(const Plot *plot) {
    double peak = 0;
    for (const Column *at = plot->overview->columns; at < plot->overview->columns + plot->columns;
         at++) {
        for (int c = 0; c < plot->overview->channels; c++) {
            peak = fmax(peak, fmaxf(at->high[c], -at->low[c]));
        }
    }
    return peak;
}

static void drawChannel(const Plot *plot, int channel, double fullScale) {
    int channels = plot->overview->channels;
    double reach = (double)WAVE_HEIGHT / channels / 2 - 2;
    double middle = TOP + (channel + 0.5) * WAVE_HEIGHT / channels;
    fillBox(plot->cairo, PANEL, LEFT, middle - reach, PANEL_WIDTH, 2 * reach);
    for (int x = 0; x < PANEL_WIDTH; x++) {
        int count = 0;
        const Column *column = columnsAt(plot, x, &count);
        double low = column->low[channel];
        double high = column->high[channel];
        for (int i = 1; i < count; i++) {
            low = fmin(low, column[i].low[channel]);
            high = fmax(high, column[i].high[channel]);
        }
        fillBox(plot->cairo, WAVE, LEFT + x, middle - reach * high / fullScale - 0.5, 1,
                reach * (high - low) / fullScale + 1);
    }
    if (channels > 2) {
        label(plot->cairo, FROM_LEFT, LEFT + PANEL_WIDTH + MARGIN, middle, "%d", channel + 1);
        return;
    }
    label(plot->cairo, FROM_LEFT, LEFT + PANEL_WIDTH + MARGIN, middle, "%s",
          channels == 1 ? "mono" : (const char *[]){"left", "right"}[channel]);
    for (int side = -1; side <= 1; side++) {
        label(plot->cairo, FROM_RIGHT, LEFT - MARGIN, middle - side * (reach - MARGIN), "%.3g",
              side * fullScale);
    }
}

static double hzAtRow(const Plot *plot, double row) {
    double nyquist = plot->overview->sampleRate / 2;
    return nyquist * pow(LOWEST_HZ / nyquist, row / SPECTRUM_HEIGHT);
}

/* High up a row spans many bins, and shows the loudest; low down it lies between two. */
static double powerAtRow(const Plot *plot, const Column *column, int row) {
    double binsPerHz = OVERVIEW_FFT_FRAMES / plot->overview->sampleRate;
    double low = fmin(hzAtRow(plot, row + 1) * binsPerHz, OVERVIEW_BINS - 2);
    int high = minInt((int)(hzAtRow(plot, row) * binsPerHz), OVERVIEW_BINS - 1);
    int bin = (int)low;
    double power = column->power[bin] + (low - bin) * (column->power[bin + 1] - column->power[bin]);
    while (++bin <= high) {
        power = fmax(power, column->power[bin]);
    }
    return power;
}

static void drawSpectrogram(const Plot *plot) {
    for (int x = 0; x < PANEL_WIDTH; x++) {
        int count = 0;
        const Column *column = columnsAt(plot, x, &count);
        for (int row = 0; row < SPECTRUM_HEIGHT; row++) {
            double power = 0;
            for (int i = 0; i < count; i++) {
                power = fmax(power, powerAtRow(plot, column + i, row));
            }
            fillBox(plot->cairo, heatOf(10 * log10(power)), LEFT + x, SPECTRUM_TOP + row, 1, 1);
        }
    }
}

/* The next of 1, 2, 5, 10, 20 and so on, from `least` up. */
static double roundUp(double least) {
    double decade = pow(10, floor(log10(least)));
    static const double steps[] = {1, 2, 5};
    for (int i = 0; i < COUNT_OF(steps); i++) {
        if (steps[i] * decade >= least) {
            return steps[i] * decade;
        }
    }
    return 10 * decade;
}

static void drawFrequencyAxis(const Plot *plot) {
    double nyquist = plot->overview->sampleRate / 2;
    for (int hz = (int)roundUp(LOWEST_HZ); hz < nyquist; hz = (int)roundUp(hz + 1)) {
        double y = SPECTRUM_TOP + SPECTRUM_HEIGHT * log(hz / nyquist) / log(LOWEST_HZ / nyquist);
        fillBox(plot->cairo, INK, LEFT - 3, floor(y), 3, 1);
        label(plot->cairo, FROM_RIGHT, LEFT - MARGIN, y, hz < 1000 ? "%d" : "%dk",
              hz < 1000 ? hz : hz / 1000);
    }
    labelUpright(plot->cairo, GAP, SPECTRUM_TOP + SPECTRUM_HEIGHT / 2.0, "Frequency (Hz)");
}

static void drawTimeAxis(const Plot *plot) {
    enum { MOST_TICKS = 12 };
    double seconds = fmax((double)plot->overview->frames, 1.0) / plot->overview->sampleRate;
    double step = roundUp(seconds / MOST_TICKS);
    double y = SPECTRUM_TOP + SPECTRUM_HEIGHT;
    for (int tick = 0; tick * step <= seconds * 1.0001; tick++) {
        double x = LEFT + (PANEL_WIDTH - 1) * tick * step / seconds;
        fillBox(plot->cairo, INK, floor(x), y, 1, 3);
        label(plot->cairo, CENTRED, x, y + FONT_SIZE, "%g", tick * step);
    }
    label(plot->cairo, CENTRED, LEFT + PANEL_WIDTH / 2.0, HEIGHT - GAP, "Time (s)");
}

static void drawHeatScale(cairo_t *cairo) {
    enum { BAR_WIDTH = 10, DB_PER_LABEL = 20 };
    double x = LEFT + PANEL_WIDTH + MARGIN;
    for (int row = 0; row < SPECTRUM_HEIGHT; row++) {
        fillBox(cairo, heatOf(FLOOR_DB * row / SPECTRUM_HEIGHT), x, SPECTRUM_TOP + row, BAR_WIDTH,
                1);
    }
    for (int decibels = 0; decibels >= FLOOR_DB; decibels -= DB_PER_LABEL) {
        label(cairo, FROM_LEFT, x + BAR_WIDTH + MARGIN,
              SPECTRUM_TOP + SPECTRUM_HEIGHT * decibels / FLOOR_DB, "%d dB", decibels);
    }
}

/* Text that is not UTF-8 would put cairo in error for good, so it is tried on a spare context. */
static const char *showable(cairo_surface_t *surface, const char *text) {
    cairo_t *trial = cairo_create(surface);
    cairo_text_extents_t extents;
    cairo_text_extents(trial, text, &extents);
    bool valid = cairo_status(trial) == CAIRO_STATUS_SUCCESS;
    cairo_destroy(trial);
    return valid ? text : "";
}

static void draw(const Plot *plot, const char *title) {
    cairo_t *cairo = plot->cairo;
    const Overview *overview = plot->overview;
    double peak = peakOf(plot);
    fillBox(cairo, PAPER, 0, 0, WIDTH, HEIGHT);
    cairo_set_font_size(cairo, FONT_SIZE);
    cairo_move_to(cairo, LEFT, TOP / 2.0 + FONT_SIZE / 3.0);
    cairo_set_source_rgb(cairo, INK.red, INK.green, INK.blue);
    cairo_show_text(cairo, title);
    label(cairo, FROM_RIGHT, LEFT + PANEL_WIDTH, TOP / 2.0, "%g Hz, peak %.1f dBFS",
          overview->sampleRate, 20 * log10(peak));
    labelUpright(cairo, GAP, TOP + WAVE_HEIGHT / 2.0, "Amplitude");
    for (int c = 0; c < overview->channels; c++) {
        drawChannel(plot, c, fmax(peak, 1.0));
    }
    drawSpectrogram(plot);
    drawFrequencyAxis(plot);
    drawTimeAxis(plot);
    drawHeatScale(cairo);
}

static cairo_status_t writeBytes(void *file, const unsigned char *bytes, unsigned length) {
    return writeAll(*(int *)file, bytes, length) ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_WRITE_ERROR;
}

bool plotWrite(Overview *overview, const char *title, int file, Error *error) {
    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, WIDTH, HEIGHT);
    Plot plot = {cairo_create(surface), overview, overviewFinish(overview)};
    draw(&plot, showable(surface, title));
    cairo_destroy(plot.cairo);
    cairo_status_t status = cairo_surface_write_to_png_stream(surface, writeBytes, &file);
    errorSet(error, "%s",
             status == CAIRO_STATUS_WRITE_ERROR ? strerror(errno) : cairo_status_to_string(status));
    cairo_surface_destroy(surface);
    return status == CAIRO_STATUS_SUCCESS;
}
