/* Statements, as SPIR-V's structured control flow. Code that nothing reaches is not written. */
#include "glsl/spirv/writer.h"

struct target new_target(struct writer *writer)
{
    return (struct target){module_new_id(&writer->module), false};
}

static void end_block(struct writer *writer, SpvOp op, const uint32_t *operands, size_t count)
{
    module_emit(&writer->module, &writer->module.code, op, operands, count);
    writer->label = 0;
}

void jump(struct writer *writer, struct target *target)
{
    if (writer->label) {
        target->reached = true;
        end_block(writer, SpvOpBranch, &target->label, 1);
    }
}

void arrive(struct writer *writer, const struct target *target)
{
    EMIT(writer, SpvOpLabel, target->label);
    writer->label = target->label;
    if (!target->reached)
        end_block(writer, SpvOpUnreachable, NULL, 0);
}

void branch(struct writer *writer, uint32_t condition, struct target *yes, struct target *no,
            const struct target *merge)
{
    if (merge)
        EMIT(writer, SpvOpSelectionMerge, merge->label, SpvSelectionControlMaskNone);
    yes->reached = no->reached = true;
    end_block(writer, SpvOpBranchConditional, WORDS(condition, yes->label, no->label));
}

static void write_if(struct writer *writer, const struct statement *statement)
{
    uint32_t condition = write_expression(writer, statement->value);
    struct target yes = new_target(writer), no = new_target(writer), merge = new_target(writer);
    branch(writer, condition, &yes, statement->otherwise ? &no : &merge, &merge);
    arrive(writer, &yes);
    write_statements(writer, statement->body);
    jump(writer, &merge);
    if (statement->otherwise) {
        arrive(writer, &no);
        write_statements(writer, statement->otherwise);
        jump(writer, &merge);
    }
    arrive(writer, &merge);
}

/* SPIR-V wants a way back to the header even where nothing reaches it. */
static void write_loop_end(struct writer *writer, const struct statement *statement, struct target *header)
{
    bool reached = writer->continue_target->reached;
    arrive(writer, &(struct target){writer->continue_target->label, true});
    if (reached && statement->step)
        write_expression(writer, statement->step);
    if (reached && statement->kind == STATEMENT_DO)
        branch(writer, write_expression(writer, statement->value), header, writer->break_target, NULL);
    else
        jump(writer, header);
}

/* The condition gets a block of its own, because it may branch too. */
static void write_loop(struct writer *writer, const struct statement *statement)
{
    struct target header = new_target(writer), first = new_target(writer), next = new_target(writer);
    struct target merge = new_target(writer);
    struct target *outer_break = writer->break_target, *outer_continue = writer->continue_target;
    writer->break_target = &merge;
    writer->continue_target = &next;
    jump(writer, &header);
    arrive(writer, &header);
    EMIT(writer, SpvOpLoopMerge, merge.label, next.label, SpvLoopControlMaskNone);
    jump(writer, &first);
    arrive(writer, &first);
    if (statement->kind == STATEMENT_LOOP && statement->value) {
        struct target body = new_target(writer);
        branch(writer, write_expression(writer, statement->value), &body, &merge, NULL);
        arrive(writer, &body);
    }
    write_statements(writer, statement->body);
    jump(writer, &next);
    write_loop_end(writer, statement, &header);
    arrive(writer, &merge);
    writer->break_target = outer_break;
    writer->continue_target = outer_continue;
}

static NOINLINE void write_declaration(struct writer *writer, const struct variable *variable,
                                       const struct node *value)
{
    uint32_t id = value ? write_expression(writer, value) : 0;
    struct place place = variable_place(writer, variable);
    if (value)
        store(writer, &place, id);
    else
        store_zero(writer, &place);
}

static void write_statement(struct writer *writer, const struct statement *statement);

/* Labels that follow each other share a block. Returns the blocks' labels, in order. */
static word_list write_switch_header(struct writer *writer, const struct statement *statement,
                                     struct target *merge)
{
    enum { SELECTOR, DEFAULT };
    word_list operands = {0}, labels = {0};
    module_append(&writer->module, &operands,
                  WORDS(write_expression(writer, statement->value), merge->label));
    uint32_t label = 0;
    for (const struct statement *inner = statement->body; inner; inner = inner->next) {
        /* A case may jump past a declaration, and must still read zero. */
        if (inner->kind == STATEMENT_DECLARE)
            write_declaration(writer, inner->variable, NULL);
        if (inner->kind != STATEMENT_CASE) {
            label = 0;
            continue;
        }
        if (!label)
            LIST_PUSH(writer->job, &labels, label = module_new_id(&writer->module));
        if (inner->value)
            module_append(&writer->module, &operands, WORDS(inner->value->values->u, label));
        else
            operands.items[DEFAULT] = label;
    }
    merge->reached = operands.items[DEFAULT] == merge->label;
    EMIT(writer, SpvOpSelectionMerge, merge->label, SpvSelectionControlMaskNone);
    end_block(writer, SpvOpSwitch, operands.items, operands.count);
    return labels;
}

static void write_switch(struct writer *writer, const struct statement *statement)
{
    struct target merge = new_target(writer), *outer_break = writer->break_target;
    word_list labels = write_switch_header(writer, statement, &merge);
    writer->break_target = &merge;
    uint32_t opened = 0;
    bool after_label = false;
    for (const struct statement *inner = statement->body; inner; inner = inner->next) {
        if (inner->kind == STATEMENT_CASE && !after_label && opened < labels.count) {
            struct target target = {labels.items[opened++], true};
            jump(writer, &target);
            arrive(writer, &target);
        }
        after_label = inner->kind == STATEMENT_CASE;
        if (writer->label)
            write_statement(writer, inner);
    }
    jump(writer, &merge);
    arrive(writer, &merge);
    writer->break_target = outer_break;
}

static void write_statement(struct writer *writer, const struct statement *statement)
{
    switch (statement->kind) {
    case STATEMENT_EXPRESSION:
        write_expression(writer, statement->value);
        break;
    case STATEMENT_DECLARE:
        write_declaration(writer, statement->variable, statement->value);
        break;
    case STATEMENT_IF:
        write_if(writer, statement);
        break;
    case STATEMENT_LOOP:
    case STATEMENT_DO:
        write_loop(writer, statement);
        break;
    case STATEMENT_SWITCH:
        write_switch(writer, statement);
        break;
    case STATEMENT_CASE:
        break;
    case STATEMENT_BREAK:
    case STATEMENT_CONTINUE:
        jump(writer, statement->kind == STATEMENT_BREAK ? writer->break_target : writer->continue_target);
        break;
    case STATEMENT_RETURN:
        if (statement->value)
            end_block(writer, SpvOpReturnValue, WORDS(write_expression(writer, statement->value)));
        else
            end_block(writer, SpvOpReturn, NULL, 0);
        break;
    case STATEMENT_DISCARD:
        end_block(writer, SpvOpKill, NULL, 0);
        break;
    }
}

void write_statements(struct writer *writer, const struct statement *first)
{
    for (const struct statement *statement = first; statement && writer->label; statement = statement->next)
        write_statement(writer, statement);
}
