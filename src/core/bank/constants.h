// The constants of the method behind sharecast(). vignettes/method.Rmd has
// their equations. inst/benchmarks/tune.R fits them, and ablation.R shows what
// they earn; both read the names from this file, one to a line.
//
// A memory is the weight that is left of a period after one more.
#ifndef SHARECAST_CORE_BANK_CONSTANTS_H_
#define SHARECAST_CORE_BANK_CONSTANTS_H_

namespace sharecast::bank {

struct Constants {
  // Strays. A slip is so many times its neighbours, and so many usual changes
  // from them. An odd last error is so many standard deviations.
  double stray_factor = 7;
  double stray_size = 8;
  double odd_size = 6;

  // Counts. Changes are a sample's if their variance is at least so much of
  // counting's. Paths count units if that noise is so much of the changes, and
  // the errors are at least so much of it.
  double sample_like = 0.5;
  double worth_counting = 0.4;
  double too_steady = 0.7;
  double least_own_variance = 0.05;  // of a part's roots, over counting's
  double least_own_noise = 0.1;      // of an error, beside counting
  double excess_doubt = 2;           // standard errors that are taken off that
  double prior_seasons = 3;          // that shrink the season of the precisions
  double size_memory = 0.8;          // of a part's size and precision

  // Presence.
  double off_prior = 0.003;   // zeros that are less likely are absences
  double level_shape = 4;     // of the gamma distribution of a count's rate
  double rule_prior = 0.3;    // the odds that some slot has its own rate
  double cycle_evidence = 4;  // the log Bayes factor for a whole cycle's rule
  double rule_memory = 0.85;
  double return_chance = 0.5;    // after one period away,
  double return_decay = 1.3;     // which falls by this power of the time away
  double run_prior = 1;          // the weight of that prior, in returns
  double recency = 24;           // the age at which a rare event counts half
  double rare_start = 0.02;      // runs that begin more seldom end together
  double size_doubt = 0.3;       // the logistic scale of an arrival's log odds
  double arrival_prior = 1;      // the arrivals at which their rate counts half
  double fewest_arrivals = 3;    // for newcomers by default, each
  double newcomer_share = 0.01;  // with at least this share

  // The ranges of the smoothing models: see Model.
  double absent = 0.2;  // the fraction with no swing, no slope or no season
  double noise_low = 0.1;
  double noise_high = 2000;
  double swing_low = 2;
  double swing_high = 300;
  double swing_slow = 0.04;
  double swing_fast = 0.7;
  double slope_low = 0.002;
  double slope_high = 15;
  double slope_slow = 0.01;
  double slope_fast = 0.824;
  double season_low = 0.01;
  double season_high = 30;
  double drift_low = 0.001;
  double drift_high = 3;
  double smoothness = 1.5;
  double limit_low = 2;
  double limit_high = 8;
  double unclipped = 0.2;  // the fraction with no limit
  double unspilled = 0.5;
  double scale_memory = 0.95;

  // Calendars.
  double first_way = 0.95;      // the factor on the usual weeks' loss
  double spike_size = 8;        // in standard deviations
  double year_probation = 0.5;  // the long seasons after which one counts half
  double week_probation = 0.05;

  // The growth models.
  double growth_odds = 1;   // of each, against a smoothing model
  double line_quick = 0.8;  // the range of their discounts
  double line_slow = 0.0188;
  double line_units_low = 145;  // and of the sample that a share is worth,
  double line_units_high = 1000;
  double line_counted = 32;    // times this among counts
  double line_prior = 4;       // the precision of a slope
  double line_damping = 0.15;  // the most that a slope loses in a step
  double entrant_pace = 0.3;   // the prior slope of a new part
  double youth_memory = 0.975;
  double entrant_weight = 3;  // of each past entrant, beside that
  double entrant_jump = 0.2;  // more slope for each log of its first count
  double few_units = 20;

  // Weights: the factors on each record's log loss.
  double own_near_slow = 1.5;
  double own_near_quick = 1;
  double own_far_slow = 0.3;
  double own_far_quick = 0.5;
  double market_near_quick = 5;
  double market_far_slow = 1.25;
  double slow_memory = 0.995;
  double quick_memory = 0.9;
  double root_bias = 3;  // over a total's mean count, the penalty on each root
  double size_power = 0.125;  // of a part's share: its weight in the market's
  double softness = 3;  // the loss's scale, in standard deviations of counting,
  double least_softness = 0.1;  // if that is so much of the share;
  double squared_count = 0.25;  // an error then counts as this many

  // The mean.
  double evening = 0.06;
  double drift_evidence = 4;  // the squared t at which a drift starts to count
  double drift_onset = 12;    // the step at which it has half its weight
  double drift_memory = 0.8;

  // The size of the errors.
  double error_memory = 0.95;
  double second_lead = 0.3;      // its weight
  double market_errors = 3;      // the weight of the market's, in errors
  double first_error = 0.03;     // with no record at all
  double caution = 0.7;          // the log of the factor for a part with none
  double further_growth = 0.05;  // a power of the step
  double spread_factor = 1.1;    // on the models' disagreement
  double scale_doubt = 0.55;     // the standard deviation of a path's log scale
  double shock_memory = 0.9;
  double knee = 0.5;

  // Take-offs. A part near its highest share whose log odds rise by more than
  // the least has a doubt about them, which grows with the step up to the most.
  double rise_high = 0.8;
  double rise_least = 0.05;
  double room = 2;  // times the rise: how little it gives way to the others
  double rise_doubt = 0.4;
  double rise_most = 1.2;
  double rise_lift = 0.8;  // the fraction of it that the mean allows for

  // Drivers.
  double effect_memory = 0.997;
  double usual_memory = 0.97;  // of their usual values
  double cost_of_mean = 0.5;   // the powers of a part's mean and share that
  double cost_of_value = 0.7;  // weigh a cell
  double outlier = 1;          // Huber's limit, in standard deviations
  double far_out = 4;          // a driver's innovation beyond this weighs less
  double market_cells = 5;     // the weight of the market's noise in a part's
  double least_prior = 0.15;   // keeps a slope's prior from closing on 0

  // Pools.
  double guided_odds = 1;  // of a model that follows the usual market,
  double young_odds = 20;  // times this where only they have a season
  double tilt_memory = 0.9;
  double least_roughness = 0.3;    // of a market, over the median
  double own_in_pool = 0.4;        // the weight of a market's own record
  double unlike_odds = 0.1;        // that the pool says nothing of a part
  double spread_slopes = 2;        // the weight of the spread between markets
  double between_markets = 0.003;  // the variance of a pace,
  double pace_drift = 0.01;        // and of its change
};

// Only the scripts that fit the constants change these.
inline Constants tuned;

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_CONSTANTS_H_
