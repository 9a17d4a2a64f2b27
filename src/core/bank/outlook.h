// The fitted models, run through the past and on through a plan: all of a
// forecast but its random numbers.
#ifndef SHARECAST_CORE_BANK_OUTLOOK_H_
#define SHARECAST_CORE_BANK_OUTLOOK_H_

#include "fit.h"
#include "paths/errors.h"

namespace sharecast::bank {

// Of the shares, or of their total. All is conditional on presence.
struct Outlook {
  Series series;
  Effects effects;
  Plan plan;
  Blend blend;
  Errors errors;
  Matrix baseline;  // [step, part]: the forecast without the plan's lift
  Matrix mean;      // and with it
};

struct Forecast {
  Outlook shares;
  std::optional<Outlook> total;
  Matrix strays;
};

// What is forecast: the values that will be seen, or their level, which has no
// season, drivers or noise.
enum class Subject { kValues, kLevel };

Forecast look_ahead(const Problem& problem, const Fit& fit, Subject subject,
                    const Workers& workers);

// [period, part]: the forecasts of the past, one step ahead.
Matrix fitted_values(const Outlook& outlook);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_OUTLOOK_H_
