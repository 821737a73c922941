% A schedule with the highest net present value, written by milepay. The data follows the model.
% Each solution is printed as a line of JSON. Saved in a file, that line is a schedule for `milepay check`.
include "cumulative.mzn";

% The nodes are the activities, and then the events: the milestones, and perhaps the project's end.
int: activities;
int: events;
set of int: ACTIVITY = 1..activities;
set of int: NODE = 1..activities + events;
array[ACTIVITY] of string: id;
array[int] of string: mode_id;
array[ACTIVITY] of int: own_mode;

% A placement is a mode at a time. Each node takes one of its own.
array[int] of int: first_placement;
array[int] of int: mode_at;
array[int] of int: time_at;
array[int] of int: finish_at;
array[NODE] of var index_set(time_at): placement;
constraint forall(n in NODE)(placement[n] in first_placement[n]..first_placement[n + 1] - 1);

function var int: chosen(array[int] of int: column, int: n) =
  [column[p] | p in first_placement[n]..first_placement[n + 1] - 1][placement[n] - first_placement[n] + 1];
array[NODE] of var int: start = [chosen(time_at, n) | n in NODE];
array[NODE] of var int: finish = [chosen(finish_at, n) | n in NODE];
array[ACTIVITY] of var int: mode = [chosen(mode_at, i) | i in ACTIVITY];

% A link: predecessor, successor, lag, whether it is from a finish, and whether it is to one.
array[int, 1..5] of int: link;
function var int: time_of(int: i, int: is_finish) = if is_finish = 1 then finish[i] else start[i] endif;
constraint forall(k in index_set_1of2(link))(
  time_of(link[k, 2], link[k, 5]) >= time_of(link[k, 1], link[k, 4]) + link[k, 3]);

array[1..events] of set of ACTIVITY: members;
constraint forall(e in 1..events)(start[activities + e] = max(i in members[e])(finish[i]));

% The renewable resources that can run short. An outage: resource, start, length and units.
array[int] of int: capacity;
array[int, int] of int: demand;
array[int, 1..4] of int: outage;
array[int] of int: duration_at = [finish_at[p] - time_at[p] | p in index_set(time_at)];
array[ACTIVITY] of var int: duration = [chosen(duration_at, i) | i in ACTIVITY];
constraint forall(r in index_set(capacity))(
  let { set of int: own = {k | k in index_set_1of2(outage) where outage[k, 1] = r} } in
  cumulative(
    [start[i] | i in ACTIVITY] ++ [outage[k, 2] | k in own],
    [duration[i] | i in ACTIVITY] ++ [outage[k, 3] | k in own],
    [demand[mode[i], r] | i in ACTIVITY] ++ [outage[k, 4] | k in own],
    capacity[r]));

% The non-renewable resources.
array[int] of int: total;
array[int, int] of int: consumption;
constraint forall(r in index_set(total))(sum(i in ACTIVITY)(consumption[mode[i], r]) <= total[r]);

% A credit limit: at each moment at which it can bind, its room and what each placement adds to that.
% Amounts are rounded up, so that no schedule within the limit is lost.
array[int] of int: room;
array[int, int] of int: cash_at;
constraint forall(c in index_set(room))(
  let { array[int] of int: column = [cash_at[p, c] | p in index_set(time_at)] } in
  room[c] + sum(n in NODE)(chosen(column, n)) >= 0);

% The NPV is base + unit * gain. Rounding changes it by at most half a unit for each node.
array[int] of int: gain_at;
float: unit;
float: base;
array[NODE] of var int: gains = [chosen(gain_at, n) | n in NODE];
var int: gain = sum(gains);
solve :: int_search(gains ++ placement, largest, indomain_max) maximize gain;

output [
  "{\"npv\": \(base + unit * fix(gain)), \"starts\": {",
  join(", ", [id[i] ++ ": \(fix(start[i]))" | i in ACTIVITY]),
  "}, \"modes\": {",
  join(", ", [id[i] ++ ": " ++ mode_id[fix(mode[i])] | i in ACTIVITY where fix(mode[i]) != own_mode[i]]),
  "}}\n"];
