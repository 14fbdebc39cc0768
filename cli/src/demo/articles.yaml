# The help centre of the invented company. `$image` in a body shows `sensor-gap.svg`.
# `helped` and `did_not_help` name the customers who voted.
- title: Where is my order?
  category: Orders and delivery
  status: published
  helped: [Elena Petrova, Nora Haddad]
  did_not_help: [Marcus Bell]
  body: |
    We send you a tracking link when your bike leaves the workshop. That is usually three working days after you order.

    ## If the tracking has not moved

    A large box can wait at a depot for up to four days. After that, send us a request with your order number. It looks like `LC-10407`.

    ## If the box is damaged

    Take a photo before you open it. We replace any part that is missing or scratched.
- title: Returns and refunds
  category: Orders and delivery
  status: published
  helped: [Marcus Bell]
  body: |
    You can return a bike within 30 days, if it has done less than 50 km.

    1. Send us a request with your order number.
    2. Put the bike back in its box. We book the courier.
    3. We refund you on the day that it arrives.

    Your bank may need up to ten days to show the money.
- title: Which frame size fits me?
  category: Orders and delivery
  status: published
  body: |
    Go by your inseam first. Between two sizes, take the smaller one.

    | Size | Height | Inseam |
    |---|---|---|
    | S | 155 to 167 cm | 71 to 77 cm |
    | M | 165 to 178 cm | 76 to 83 cm |
    | L | 176 to 192 cm | 82 to 90 cm |
- title: The display shows error 21
  category: Batteries and displays
  status: published
  helped: [Daniel Kowalski, Anders Holm, Nora Haddad]
  body: |
    Error 21 means that the motor gets no signal from the speed sensor. The magnet on the rear wheel has usually slipped.

    $image

    1. Switch the bike off.
    2. Loosen the magnet's screw, and slide it until it passes the line on the sensor.
    3. Leave a gap of about **5 mm**, and tighten the screw.
- title: Charging and storing the battery
  category: Batteries and displays
  status: published
  did_not_help: [Daniel Kowalski]
  body: |
    Charge the battery indoors, with the charger that came with it. A full charge takes about five hours.

    ## Over the winter

    Store it at about 60%, somewhere dry and above freezing. If it drains overnight, update the firmware in the app.

    > Unplug a charger that is too hot to hold, and write to us.
- title: Squeaking or soft brakes
  category: Care and repairs
  status: published
  body: |
    New brake pads squeak for the first 50 km. Wet ones do too, until they are dry.

    **Do not ride** if a lever reaches the handlebar. The brake needs bleeding, and we pay for that under warranty.
- title: Handling a battery warranty claim
  category: Batteries and displays
  status: internal
  body: |
    Ask for the serial number and a screenshot of the app's battery page.

    - Under 70% capacity within two years: replace it.
    - Swollen or hot: tell the customer to keep it outdoors, and make the ticket urgent.
- title: Fitting a child seat
  category: Care and repairs
  status: draft
  body: |
    The Commuter's rear rack carries 27 kg.
