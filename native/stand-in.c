/*
 * Stands in for koffi where that has no build: it calls functions of the C library whose arguments are all integers
 * or pointers, and whose result fits an int. Linux passes those alike whether or not a function is variadic.
 * It is plain C and declares what it uses of Node-API, which is stable, so that a compiler is all that it needs.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct Env *Env;
typedef struct Value *Value;
typedef struct CallInfo *CallInfo;
typedef Value (*Callback)(Env, CallInfo);
enum { OK = 0, TYPE_STRING = 4, TYPE_NUMBER = 3, TYPE_NULL = 1 };

int napi_get_cb_info(Env, CallInfo, size_t *count, Value *arguments, Value *self, void **data);
int napi_typeof(Env, Value, int *type);
int napi_get_value_int64(Env, Value, int64_t *result);
int napi_get_value_string_utf8(Env, Value, char *into, size_t size, size_t *length);
int napi_get_buffer_info(Env, Value, void **data, size_t *length);
int napi_create_int32(Env, int32_t, Value *result);
int napi_create_bigint_uint64(Env, uint64_t, Value *result);
int napi_create_function(Env, const char *name, size_t length, Callback, void *data, Value *result);
int napi_set_named_property(Env, Value object, const char *name, Value);
int napi_throw_error(Env, const char *code, const char *message);

enum { MOST_WORDS = 6, MOST_VALUES = 2 * MOST_WORDS };
typedef int (*Function)(intptr_t, intptr_t, intptr_t, intptr_t, intptr_t, intptr_t);
static int last_errno;

static Value integer(Env env, int number) {
  Value value;
  napi_create_int32(env, number, &value);
  return value;
}

static Value fail(Env env, const char *message) {
  napi_throw_error(env, NULL, message);
  return NULL;
}

static bool word_of(Env env, Value value, int type, intptr_t *word) {
  int64_t number = 0;
  void *data = NULL;
  if (type == TYPE_NUMBER) napi_get_value_int64(env, value, &number);
  else if (type != TYPE_NULL && napi_get_buffer_info(env, value, &data, NULL) != OK) return false;
  *word = type == TYPE_NUMBER ? (intptr_t)number : (intptr_t)data;
  return true;
}

static Value call(Env env, CallInfo info) {
  Value values[MOST_VALUES];
  size_t count = MOST_VALUES, used = 0;
  intptr_t words[MOST_WORDS] = {0};
  void *function;
  napi_get_cb_info(env, info, &count, values, NULL, &function);
  if (count > MOST_VALUES) return fail(env, "Too many arguments.");
  for (size_t i = 0; i < count; i++) {
    int type;
    napi_typeof(env, values[i], &type);
    /* koffi wants the name of its type before each variadic argument. */
    if (type == TYPE_STRING) continue;
    if (used == MOST_WORDS || !word_of(env, values[i], type, &words[used++]))
      return fail(env, "Give at most six numbers, Buffers or nulls.");
  }
  int result = ((Function)function)(words[0], words[1], words[2], words[3], words[4], words[5]);
  last_errno = errno;
  return integer(env, result);
}

static Value first_argument(Env env, CallInfo info) {
  Value value;
  size_t count = 1;
  napi_get_cb_info(env, info, &count, &value, NULL, NULL);
  return value;
}

static Value find(Env env, CallInfo info) {
  char name[64] = "";
  size_t length = 0;
  napi_get_value_string_utf8(env, first_argument(env, info), name, sizeof name, &length);
  void *function = dlsym(RTLD_DEFAULT, name);
  if (!function) return fail(env, "The C library has no such function.");
  Value value;
  napi_create_function(env, name, length, call, function, &value);
  return value;
}

static Value address(Env env, CallInfo info) {
  void *data;
  if (napi_get_buffer_info(env, first_argument(env, info), &data, NULL) != OK) return fail(env, "Give a Buffer.");
  Value value;
  napi_create_bigint_uint64(env, (uintptr_t)data, &value);
  return value;
}

static Value get_errno(Env env, CallInfo info) {
  (void)info;
  return integer(env, last_errno);
}

static void export(Env env, Value exports, const char *name, Callback callback) {
  Value value;
  napi_create_function(env, NULL, 0, callback, NULL, &value);
  napi_set_named_property(env, exports, name, value);
}

Value napi_register_module_v1(Env env, Value exports) {
  export(env, exports, "find", find);
  export(env, exports, "address", address);
  export(env, exports, "errno", get_errno);
  napi_set_named_property(env, exports, "pointerBytes", integer(env, sizeof(void *)));
  return exports;
}
