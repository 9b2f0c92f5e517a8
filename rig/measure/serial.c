/* Steps that talk to the board's UART. */
#include "measure/serial.h"

#include <string.h>

#include "instruments/serial.h"
#include "record/printed.h"

static int baud_of(const struct step *step)
{
    return (int)step_number(step, "baud");
}

static bool check_usart(const struct step *step, const struct board *board, GError **error)
{
    return (board->chip && board->chip->family->txd_pin != CHIP_NO_PIN) ||
           fail(error, ERROR_INPUT, "\"%s\" needs a USART, which the MCU of board %s does not have",
                step->type->name, board->name);
}

static bool run_send(struct job *job, const struct step *step, GError **error)
{
    const GArray *text = step_argument(step, "text")->list;
    return serial_send(job->rig, baud_of(step), (const uint8_t *)text->data, text->len, error);
}

/* The likely reason that a text was not found. The caller frees it. */
static char *explain_miss(const struct rig *rig, const GArray *text)
{
    const struct chip *chip = rig->board->chip;
    const struct serial_input *input = serial_input(rig);
    const GByteArray *bytes = input->bytes;
    if (bytes->len == 0)
        return g_strdup_printf(
            "the board has printed nothing on TXD (%s)%s",
            chip_pin_name(chip->family->txd_pin).text,
            chip->layout == LAYOUT_MEGA_32U4 ? ", which is a sketch's Serial1: Serial is USB" : "");
    if (memmem(bytes->data, bytes->len, text->data, text->len))
        return g_strdup("earlier steps have already found it each time that it was printed");

    g_autofree char *quote = printed_quote_end(bytes->data, bytes->len);
    if (!input->framing_error && printed_is_text(bytes->data, bytes->len))
        return g_strdup_printf("the board has printed %s", quote);
    return g_strdup_printf("the board has printed %s, which %s; if the firmware uses another "
                           "rate, give that as baud in every serial step",
                           quote, input->framing_error ? "has framing errors" : "is not text");
}

static bool run_expect_serial(struct job *job, const struct step *step, GError **error)
{
    const GArray *text = step_argument(step, "text")->list;
    const uint8_t *bytes = (const uint8_t *)text->data;
    double within_s = step_number(step, "within");
    bool found = false;
    if (!serial_await(job->rig, baud_of(step), bytes, text->len, within_s, &found, error))
        return false;
    struct measurement *missed = job_measure(job, "missed_texts", estimate_exact(!found));
    if (!found) {
        g_autofree char *quote = printed_quote(bytes, text->len);
        g_autofree char *cause = explain_miss(job->rig, text);
        g_autofree char *note =
            g_strdup_printf("%s did not arrive within %s at %d baud: %s", quote,
                            quantity_format(within_s, UNIT_SECOND).text, baud_of(step), cause);
        result_explain(missed, note);
    }
    return true;
}

#define TEXT_ARGUMENT \
    ARGUMENT("text", ARGUMENT_BYTES, NULL, "Text, in UTF-8, or a list of bytes such as [0xff, 0].")
#define BAUD_ARGUMENT \
    COUNT_ARGUMENT("baud", 300, 2000000, "9600", "With 8 data bits, no parity and 1 stop bit.")

const struct step_type step_send = {
    .name = "send",
    .needs = INSTRUMENT_SERIAL,
    .summary = "Sends text to the board's RXD pin. It adds no line ending.",
    .arguments = {TEXT_ARGUMENT, BAUD_ARGUMENT},
    .check = check_usart,
    .run = run_send,
};

const struct step_type step_expect_serial = {
    .name = "expect serial",
    .needs = INSTRUMENT_SERIAL,
    .summary = "Looks for text in what the board has printed on its TXD pin.",
    .arguments = {TEXT_ARGUMENT, BAUD_ARGUMENT,
                  TIME_ARGUMENT("within", "1 s", "It must have arrived by then.")},
    .measurements = {{"missed_texts", "", "1 if the text did not arrive, and else 0.", true}},
    .check = check_usart,
    .run = run_expect_serial,
};

int serial_steps_first_baud(const GPtrArray *steps)
{
    for (guint i = 0; i < steps->len; i++) {
        const struct step *step = steps->pdata[i];
        if (step->type == &step_send || step->type == &step_expect_serial)
            return baud_of(step);
    }
    return 0;
}

void serial_steps_record_output(struct job *job)
{
    const struct serial_input *input = serial_input(job->rig);
    if (!input || input->bytes->len == 0)
        return;
    g_autofree char *text = printed_text(input->bytes->data, input->bytes->len);
    struct printed_output *entry = LIST_ADD(job->result->printed, ENTRY_NEW(printed_output));
    set_text(&entry->text, text);
    entry->bytes = stored_number((double)(input->bytes->len + input->dropped));
    dictionary_copy(&entry->at, job->at);
    if (input->overrun)
        result_note(job->result, "The adapter's serial buffer overflowed, so some of what the "
                                 "board printed is missing.");
}
