#include "interrupt.h"

namespace sharecast {
namespace {

using Check = void (*)();

Check& own_check() {
  thread_local Check check = nullptr;
  return check;
}

}  // namespace

void watch_interrupts(const Check check) { own_check() = check; }

std::atomic<bool>& abandoning() {
  static std::atomic<bool> flag{false};
  return flag;
}

void check_interrupt() {
  if (abandoning()) throw Abandoned();
  if (own_check() != nullptr) own_check()();
}

}  // namespace sharecast
