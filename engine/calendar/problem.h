/* Why a text was refused, in words for the person who wrote it. */
#pragma once

#include <stdbool.h>

enum { PROBLEM_TEXT_SIZE = 320, PROBLEM_WORD_SIZE = 32 };

struct problem {
    char text[PROBLEM_TEXT_SIZE];
    char word[PROBLEM_WORD_SIZE];  /* An unknown word, for which the caller may suggest another. */
    char doubt[PROBLEM_TEXT_SIZE]; /* Of a text that was accepted: how it may be mistaken. */
    int line;                      /* In a file, counted from 1. Else 0. */
};

void problem_set(struct problem *problem, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

void problem_doubt(struct problem *problem, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Is false, so that a parser can `return REFUSE(...)`. */
#define REFUSE(problem, ...) (problem_set(problem, __VA_ARGS__), false)
