// Exceptions, destructors, overloads and templates. It includes nothing, so it builds for any target.

struct Overdrawn {
  long missing;
};

struct Lock {
  Lock();
  ~Lock();
};

long fee(long amount);

namespace bank {

long withdraw(long balance, long amount) {
  Lock lock;
  long total = amount + fee(amount);
  if (total > balance)
    throw Overdrawn{total - balance};
  return balance - total;
}

double withdraw(double balance, double amount) { return balance - amount - fee(1); }

template <class Amount> Amount settle(const Amount *orders, int count, Amount balance) {
  for (int i = 0; i < count; i++) {
    try {
      balance = withdraw(balance, orders[i]);
    } catch (const Overdrawn &error) {
      balance -= error.missing / 100;
    }
  }
  return balance;
}

template long settle(const long *, int, long);
template double settle(const double *, int, double);

} // namespace bank
