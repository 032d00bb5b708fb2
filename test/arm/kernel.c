/*
 * Preloaded under qemu-user, which passes none of these ioctls on. It reads each through the kernel's own headers for
 * the target, and prints what a kernel would find in it as a line of JSON.
 */
#define _GNU_SOURCE
#include <asm/ioctls.h>
#include <asm/termbits.h>
#include <errno.h>
#include <linux/gpio.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <linux/spi/spidev.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#define SAY(...) dprintf(STDOUT_FILENO, __VA_ARGS__)

static int transfer(const struct i2c_rdwr_ioctl_data *data) {
  for (unsigned i = 0; i < data->nmsgs; i++) {
    const struct i2c_msg *message = &data->msgs[i];
    SAY("{\"i2c\":%u,\"flags\":%u,\"bytes\":\"", message->addr, message->flags);
    for (unsigned at = 0; at < message->len; at++) SAY("%02x", message->buf[at]);
    SAY("\"}\n");
  }
  return data->nmsgs;
}

/* The chip answers each byte with its complement. */
static int exchange(const struct spi_ioc_transfer *transfers, int count) {
  for (const struct spi_ioc_transfer *x = transfers; x < transfers + count; x++) {
    const __u8 *out = (__u8 *)(uintptr_t)x->tx_buf;
    __u8 *in = (__u8 *)(uintptr_t)x->rx_buf;
    int plain = x->tx_buf == (uintptr_t)out && !x->delay_usecs && !x->bits_per_word && !x->tx_nbits && !x->rx_nbits;
    SAY("{\"spi\":%u,\"deselect\":%u,\"plain\":%d,\"bytes\":\"", x->speed_hz, x->cs_change, plain);
    for (unsigned at = 0; at < x->len; at++) in[at] = ~out[at], SAY("%02x", out[at]);
    SAY("\"}\n");
  }
  return 0;
}

static int request_line(int fd, struct gpio_v2_line_request *request) {
  const __u64 irq = GPIO_V2_LINE_FLAG_INPUT | GPIO_V2_LINE_FLAG_EDGE_FALLING | GPIO_V2_LINE_FLAG_BIAS_PULL_UP;
  const struct gpio_v2_line_config *config = &request->config;
  const struct gpio_v2_line_config_attribute *first = config->attrs;
  int high = config->num_attrs == 1 && first->attr.id == GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES &&
             (first->attr.values & first->mask & 1);
  const char *as = config->flags == irq ? "irq" : config->flags == GPIO_V2_LINE_FLAG_OUTPUT ? "output" : "?";
  SAY("{\"line\":%u,\"of\":%u,\"for\":\"%s\",\"as\":\"%s\",\"high\":%d}\n", request->offsets[0], request->num_lines,
      request->consumer, as, high);
  request->fd = dup(fd);
  return 0;
}

static int set_terminal(const struct termios2 *terminal) {
  unsigned code = terminal->c_cflag & CBAUD;
  const char *name = code == B9600 ? "B9600" : code == B115200 ? "B115200" : code == BOTHER ? "BOTHER" : "?";
  int raw = !terminal->c_iflag && !terminal->c_oflag && !terminal->c_lflag && terminal->c_cc[VMIN] == 1 &&
            (terminal->c_cflag & ~(CBAUD | CSTOPB)) == (CS8 | CREAD | CLOCAL);
  SAY("{\"code\":\"%s\",\"baud\":%u,\"stopBits\":%d,\"raw\":%d}\n", name, terminal->c_ospeed,
      terminal->c_cflag & CSTOPB ? 2 : 1, raw);
  return 0;
}

int ioctl(int fd, unsigned long request, ...) {
  va_list rest;
  va_start(rest, request);
  void *argument = va_arg(rest, void *);
  va_end(rest);
  struct gpio_v2_line_values *values = argument;

  switch (request) {
    case I2C_SLAVE:
      errno = EBUSY;
      return (unsigned long)argument == 0x6c ? -1 : 0;
    case I2C_RDWR:
      return transfer(argument);
    case SPI_IOC_MESSAGE(2):
      return exchange(argument, 2);
    case GPIO_GET_CHIPINFO_IOCTL:
      strcpy(((struct gpiochip_info *)argument)->label, "pinctrl-bcm2835");
      return 0;
    case GPIO_V2_GET_LINE_IOCTL:
      return request_line(fd, argument);
    case GPIO_V2_LINE_GET_VALUES_IOCTL:
      values->bits = values->mask;
      return 0;
    case GPIO_V2_LINE_SET_VALUES_IOCTL:
      SAY("{\"drive\":%llu,\"mask\":%llu}\n", values->bits, values->mask);
      return 0;
    case TCGETS2:
      *(struct termios2 *)argument = (struct termios2){.c_cflag = BOTHER | CSTOPB, .c_ospeed = 250000};
      return 0;
    case TCSETS2:
      return set_terminal(argument);
    default:
      return syscall(SYS_ioctl, fd, request, argument);
  }
}
