# Larkspur Cycles, its people and its customers are invented.
company:
  name: Larkspur Cycles
  slug: larkspur
  email: help@larkspur.example
  agent_scope: all
  agents_assign: true
  auto_close_days: 4
  time_zone: Europe/Berlin
  satisfaction_enabled: true
  brand_color: "#0f766e"
  welcome_text: Find an answer about your bike or your order, or write to us. We answer on working days.

staff:
  - { username: maya, name: Maya Okafor, email: maya@larkspur.example, role: owner }
  - { username: jonas, name: Jonas Lindqvist, email: jonas@larkspur.example, role: admin }
  - { username: priya, name: Priya Raman, email: priya@larkspur.example, role: agent }
  - { username: tomas, name: Tomás Herrera, email: tomas@larkspur.example, role: agent }
  - { username: wen, name: Wen Zhao, email: wen@larkspur.example, role: agent }

departments:
  Billing: [jonas, priya, maya]
  Orders: [priya, wen, maya]
  Workshop: [tomas, wen, maya]

customers:
  Nora Haddad: { email: nora@haddad-architects.example }
  Anders Holm: { email: anders@northwind-couriers.example }
  Samuel Adeyemi: { email: samuel@northwind-couriers.example, notes: Works nights. Call after 14:00. }
  Marcus Bell: { notes: Was charged twice last month. }
  Daniel Kowalski: { notes: Happy to try beta firmware. }

mailboxes:
  billing@larkspur.example: Billing
  help@larkspur.example: Orders
  workshop@larkspur.example: Workshop

mail:
  - |
    From: Larkspur website <noreply@larkspur.example>
    Reply-To: Ines Duarte <ines.duarte@mail.example>
    To: billing@larkspur.example
    Cc: Rui Duarte <rui.duarte@mail.example>
    Subject: Invoice for two orders
    Content-Type: text/html; charset=utf-8

    <p>Could you put these on one invoice? Our <a href="https://duarte.example/billing">billing details</a> are online.</p>
    <table><tr><th>Order<th>Item<th>Total<tr><td>LC-10628<td>Commuter<td>1,290<tr><td>LC-10629<td>Rear rack<td>65</table>
  - |
    From: Stock monitor <alerts@warehouse.example>
    To: help@larkspur.example
    Subject: Low stock: brake pads
    Auto-Submitted: auto-generated

    Four sets are left.

config:
  article-categories:
    - { name: Orders and delivery, description: From the checkout to your door. }
    - { name: Batteries and displays, description: "Charging, storage and error codes." }
    - { name: Care and repairs }
  mail-domains:
    - { domain: larkspur.example }
  blocked-senders:
    - { domain: cheap-backlinks.example }
  trusted-senders:
    - { address: tracking@parcel-courier.example }
  organizations:
    - { name: Haddad Architects, domains: [haddad-architects.example], notes: Invoices need their VAT number. }
    - { name: Northwind Couriers, domains: [northwind-couriers.example], notes: They ride for a living. Offer a loan bike with every repair. }
  views:
    - { name: High priority, filters: { priority: "high,urgent" }, sort: priority, shared: true }
    - { name: Repairs, filters: { issue_type: repair }, sort: needs_reply, shared: true }
  issue-types:
    - { key: delivery, label: Delivery }
    - { key: repair, label: Repair or warranty }
    - { key: payment, label: Payment }
    - { key: question, label: General question }
  field-definitions:
    - { key: order_number, label: Order number, datatype: string, is_indexed: true, ui_hints: { help: It is on your invoice. } }
    - { key: model, label: Bike model, datatype: string, enum_options: [Commuter, Commuter E, Gravel, Cargo] }
    - { key: cause, label: Cause, datatype: string, visibility: staff, enum_options: [Faulty part, Courier, Our mistake] }
  sla-policies:
    - name: Standard
      targets:
        urgent: { first_response_minutes: 60, resolution_minutes: 480 }
        high: { first_response_minutes: 240, resolution_minutes: 1440 }
        medium: { first_response_minutes: 480, resolution_minutes: 4320 }
        low: { first_response_minutes: 1440, resolution_minutes: 7200 }

automation:
  - send: PATCH me
    body: { signature: "Maya Okafor\nLarkspur Cycles" }
  - send: POST departments
    name: Returns
    body: { name: Returns, auto_assign: least_loaded, max_open_tickets: 10 }
  - { send: PUT departments/$Returns/members/$priya, body: { role: head } }
  - { send: PUT departments/$Returns/members/$wen, body: { role: member } }
  - send: POST macros
    body:
      name: Ask for a photo
      body: "Hello {{requester.first_name | there}},\n\nCould you send us a photo that shows the problem?"
      format: markdown
      actions: { waiting_on: customer }
      shared: true
  - send: POST macros
    body:
      name: Return label sent
      body: "Hello {{requester.first_name | there}},\n\nThe return label for {{field.order_number | your order}} is on its way."
      format: markdown
      actions: { status: resolved, add_tags: [return] }
      shared: true
  - send: POST macros
    body:
      name: Hand over to the workshop
      body: "{{agent.first_name}} could not solve this at the desk."
      visibility: internal
      actions: { department_id: $Workshop, assignee: none }
      shared: true
  - send: POST rules
    body:
      name: Route returns
      "on": ticket.created
      any:
        - { field: title, op: contains, value: return }
        - { field: text, op: contains, value: send it back }
      actions: { department_id: $Returns }
  - send: POST rules
    body:
      name: Couriers come first
      "on": ticket.created
      all: [{ field: requester.email, op: contains, value: "@northwind-couriers.example" }]
      actions: { priority: urgent }
  - send: POST rules
    body:
      name: Remind after three days
      "on": time
      all:
        - { field: waiting_on, op: is, value: customer }
        - { field: hours_waiting, op: at_least, value: 72 }
      actions: { reply: "Hello {{requester.first_name | there}},\n\nWe are still waiting for your answer." }
      enabled: false
  - send: POST inbound-mail
    name: first
    body: |
      From: Leila Marchetti <leila.marchetti@mail.example>
      To: help@larkspur.example
      Subject: Return of a helmet

      The helmet is one size too small. How do I get it back to you?
  - send: POST inbound-mail
    name: second
    body: |
      From: Leila Marchetti <leila.marchetti@mail.example>
      To: help@larkspur.example
      Subject: Helmet return, one more thing

      I forgot to say that I would like the next size up in exchange.
  - { send: POST tickets/$second/merge, body: { into: $first } }
  - send: POST inbound-mail
    name: advert
    body: |
      From: Top Rankings <sales@top-rankings.example>
      To: help@larkspur.example
      Subject: Be first in every search

      Our experts can triple your visitors by Friday.
  - { send: POST tickets/$advert/spam, body: { block_sender: false } }

tickets:
  - hours_ago: 690
    from: Elena Petrova
    title: "Frame size for 172 cm?"
    text: "I am between the M and the L on your chart. My inseam is 81 cm."
    kind: question
    department: Orders
    priority: low
    agent: wen
    minutes_between: 90
    then:
      - Assign
      - !Reply "With that inseam the M fits better, and leaves room to raise the saddle."
      - !Close "Advised size M."
      - !Rate { score: 5, comment: "The M fits well." }
  - hours_ago: 664
    from: Marcus Bell
    title: "Charged twice for one order"
    text: "My card shows two payments of 1,290 from you, a minute apart."
    kind: payment
    department: Billing
    priority: high
    order: LC-10407
    agent: jonas
    minutes_between: 50
    then:
      - Assign
      - !Reply "I am sorry. The second one was a retry by the bank, and I have released it."
      - !Close "Second payment released."
      - !Rate { score: 4 }
  - hours_ago: 610
    from: Aiko Tanaka
    title: "Box arrived with a hole in it"
    text: "The bike looks fine, but the bag of pedals is missing."
    kind: delivery
    department: Orders
    priority: medium
    order: LC-10414
    agent: priya
    minutes_between: 120
    then:
      - Assign
      - !Reply "New pedals are on their way by express."
      - !Close "Sent a new pair of pedals."
      - !Rate { score: 5 }
  - hours_ago: 590
    from: Samuel Adeyemi
    title: "Gears skip under load"
    text: "Fifth and sixth gear jump when I climb. The bike is three weeks old."
    kind: repair
    department: Workshop
    priority: medium
    order: LC-10421
    agent: tomas
    minutes_between: 200
    then:
      - Assign
      - !Reply "New cables stretch a little. Turn the barrel adjuster half a turn outwards."
      - !CustomerReply "That did it, thank you!"
      - !Close "Cable tension adjusted."
  - hours_ago: 520
    from: Nora Haddad
    title: "Invoice needs our VAT number"
    text: "Could you reissue the invoice to Haddad Architects with the VAT number?"
    kind: payment
    department: Billing
    priority: low
    order: LC-10428
    agent: priya
    minutes_between: 300
    then:
      - Assign
      - !Reply "The corrected invoice is in your account."
      - !Close "Invoice reissued."
      - !Rate { score: 3, comment: "Right in the end, but I had to ask." }
  - hours_ago: 500
    from: Felix Brandt
    title: "Change the delivery address"
    text: "I am moving on Friday. Can the bike go to my office instead?"
    kind: delivery
    department: Orders
    priority: high
    order: LC-10435
    agent: wen
    minutes_between: 170
    then:
      - Assign
      - !Reply "Done. The carrier has the new address."
      - !Close "Address changed before dispatch."
  - hours_ago: 494
    from: Grace Whitfield
    title: "Which child seat fits the Commuter?"
    text: "I would like a rear seat for a three-year-old."
    kind: question
    department: Orders
    priority: low
    agent: wen
    minutes_between: 240
    then:
      - Assign
      - !Reply "Any frame-mounted seat for tubes of 28 to 40 mm fits."
      - !Close "Sent the list of seats."
  - hours_ago: 430
    from: Omar Farouk
    title: "Display shows error 21"
    text: "The motor cuts out after a few metres and the display shows 21."
    kind: repair
    department: Workshop
    priority: high
    order: LC-10449
    agent: tomas
    minutes_between: 60
    then:
      - Assign
      - !Reply "That is the speed sensor. Check that the magnet on the rear spoke faces it."
      - !CustomerReply "It had twisted round. All good now."
      - !Close "Magnet realigned."
      - !Rate { score: 5, comment: "Fixed in two minutes." }
  - hours_ago: 400
    from: Lucia Moreno
    title: "Refund has not arrived"
    text: "I returned the helmet twelve days ago and have seen no refund."
    kind: payment
    department: Billing
    priority: medium
    order: LC-10456
    agent: jonas
    minutes_between: 400
    then:
      - Assign
      - !Reply "The return was booked to the wrong order. The refund went out today."
      - !Close "Refunded."
      - !Rate { score: 2, comment: "It took far too long." }
  - hours_ago: 350
    from: Daniel Kowalski
    title: "Tracking has not moved for a week"
    text: "The carrier page has said \"label created\" since last Monday."
    kind: delivery
    department: Orders
    priority: medium
    order: LC-10463
    tags: [carrier]
    agent: priya
    minutes_between: 900
    then:
      - Assign
      - !Reply "The carrier cannot find the parcel, so we are sending another bike."
      - !Note "Claim filed with the carrier."
      - !CustomerReply "It came this morning."
      - !Close "Replacement delivered."
      - !Rate { score: 4 }
  - hours_ago: 330
    from: Hannah Vogel
    title: "Spare key for the battery"
    text: "I have lost one of the two keys. The tag says 4417."
    kind: repair
    department: Workshop
    priority: low
    order: LC-10470
    tags: [battery]
    agent: wen
    minutes_between: 200
    then:
      - Assign
      - !Reply "I have ordered two keys with that number for you."
      - !Close "Keys posted."
  - hours_ago: 326
    from: Marcus Bell
    title: "Mudguard rattles"
    text: "The front mudguard buzzes on cobbles."
    kind: repair
    department: Workshop
    priority: low
    order: LC-10477
    agent: tomas
    minutes_between: 300
    then:
      - Assign
      - !Reply "A rubber washer under the crown bolt cures it. I will post you a few."
      - !Close "Washers posted."
      - !Rate { score: 5 }
  - hours_ago: 280
    from: Yusuf Demir
    title: "Can I pay in instalments?"
    text: "Do you offer monthly payments for the Cargo?"
    kind: payment
    department: Billing
    priority: low
    order: LC-10484
    agent: priya
    minutes_between: 100
    then:
      - Assign
      - !Reply "Yes, over 12 or 24 months. Choose it at the checkout."
      - !Close "Answered."
  - hours_ago: 255
    from: Ingrid Solberg
    title: "Wrong colour delivered"
    text: "I ordered moss green and received slate grey."
    kind: delivery
    department: Orders
    priority: high
    order: LC-10491
    agent: wen
    minutes_between: 100
    then:
      - Assign
      - !Reply "That is our mistake. We will swap it at your door on Thursday."
      - !Close "Exchanged."
      - !Rate { score: 4 }
  - hours_ago: 230
    from: Theo Marchand
    title: "Creak from the bottom bracket"
    text: "It creaks once on every turn of the left crank."
    kind: repair
    department: Workshop
    priority: medium
    order: LC-10498
    agent: tomas
    minutes_between: 420
    then:
      - Assign
      - !Reply "Please bring it to any partner shop. We cover the cost."
      - !Close "Bearing replaced under warranty."
      - !Rate { score: 5, comment: "Silent again. Thank you!" }
  - hours_ago: 210
    from: Aiko Tanaka
    title: "Winter storage for the battery"
    text: "I will not ride until March. How should I keep the battery?"
    kind: question
    department: Orders
    priority: low
    tags: [battery]
    agent: wen
    minutes_between: 150
    then:
      - Assign
      - !Reply "Indoors, at about half charge. Top it up every two months."
      - !Close "Answered."
  - hours_ago: 170
    from: Carlos Nunes
    title: "Discount code not accepted"
    text: "AUTUMN10 is refused at the checkout."
    kind: payment
    department: Billing
    priority: medium
    order: LC-10512
    agent: jonas
    minutes_between: 80
    then:
      - Assign
      - !Reply "It had run out a day early. I have taken the ten percent off by hand."
      - !Close "Discount applied."
  - hours_ago: 160
    from: Beatrice Ngata
    title: "Rack bolts are missing"
    text: "The rear rack came without its four bolts."
    kind: delivery
    department: Orders
    priority: medium
    order: LC-10519
    agent: priya
    minutes_between: 120
    then:
      - Assign
      - !Reply "They go out in the post today."
      - !Close "Bolts sent."
      - !Rate { score: 4 }
  - hours_ago: 140
    from: Omar Farouk
    title: "Rear light stays off"
    text: "The front light works, but the rear one has been dark since the rain."
    kind: repair
    department: Workshop
    priority: medium
    order: LC-10526
    agent: wen
    minutes_between: 260
    then:
      - Assign
      - !Reply "There is a plug under the mudguard that can let water in. Dry it and try again."
      - !Resolve "The plug was wet. It works after drying."
      - !Rate { score: 5 }
  - hours_ago: 118
    from: Sofia Lindgren
    title: "Test ride in Gothenburg?"
    text: "Is there anywhere near me to try the Gravel?"
    kind: question
    department: Orders
    priority: low
    agent: wen
    minutes_between: 200
    then:
      - Assign
      - !Reply "Our partner on Andra Långgatan has one in M and one in L."
      - !Close "Test ride booked."
  - hours_ago: 98
    from: Patrick Doyle
    title: "Cancel the second helmet"
    text: "I added two by mistake and need only one."
    kind: delivery
    department: Orders
    priority: medium
    order: LC-10540
    agent: priya
    minutes_between: 60
    then:
      - Assign
      - !Reply "It is off the order, and refunded."
      - !Resolve "Order corrected."
      - !Rate { score: 1, comment: "I was still charged for two." }
  - hours_ago: 92
    from: Nora Haddad
    title: "Quote for six company bikes"
    text: "We would like six Commuter E for our studio, with a service plan."
    kind: payment
    department: Billing
    priority: low
    order: LC-10547
    agent: maya
    minutes_between: 500
    then:
      - Assign
      - !Reply "Gladly. Do you want them all in one size?"
      - !CustomerReply "Four in M and two in L, please."
      - !Note "@jonas can we do 12% on six bikes?"
  - hours_ago: 75
    from: Ravi Shankar
    title: "Spoke broke on the rear wheel"
    text: "It snapped at the hub on a flat road, after about 900 km."
    kind: repair
    department: Workshop
    priority: medium
    order: LC-10554
    agent: tomas
    minutes_between: 300
    then:
      - Assign
      - !Reply "That should not happen so soon. Can you send a photo of the hub?"
      - !Note "Third one from the same batch of wheels."
      - !Edit { waiting_on: customer, custom_fields: { cause: Faulty part } }
  - hours_ago: 70
    from: Grace Whitfield
    title: "Receipt for my insurer"
    text: "My insurer wants a receipt that shows the frame number."
    kind: payment
    department: Billing
    priority: low
    order: LC-10561
    agent: jonas
    minutes_between: 200
    then:
      - Assign
      - !Reply "I have added the frame number to your invoice."
      - !Resolve "Invoice updated."
  - hours_ago: 52
    from: Mei Lin
    title: "Courier left the bike in the street"
    text: "Nobody rang. A neighbour found the box on the pavement."
    kind: delivery
    department: Orders
    priority: medium
    order: LC-10568
    agent: priya
    minutes_between: 180
    then:
      - Assign
      - !Reply "I am sorry, that is not acceptable. Is the bike unharmed?"
      - !CustomerReply "A scratch on the fork, otherwise fine."
  - hours_ago: 47
    from: Felix Brandt
    title: "App does not find the bike"
    text: "Bluetooth pairing times out since I changed phones."
    kind: repair
    department: Workshop
    priority: low
    order: LC-10575
    agent: wen
    minutes_between: 400
    then:
      - Assign
      - !Reply "Please clear the old pairing:\n\n1. Hold the **plus** button for ten seconds.\n2. Open the app and choose *Add a bike*."
      - !Edit { waiting_on: customer }
  - hours_ago: 30
    from: Anders Holm
    title: "Leasing company needs a form signed"
    text: "They want the supplier form back by the end of the week."
    kind: payment
    department: Billing
    priority: medium
    order: LC-10582
    agent: jonas
    minutes_between: 200
    then:
      - Assign
      - !Reply "I have it and will send it back today."
      - !Forward
        to: [contracts@rideflex-leasing.example]
        body: Which version of the supplier form do you need for this order?
        ticket: { waiting_on: third_party }
  - hours_ago: 21
    from: Lucia Moreno
    title: "Charger gets very hot"
    text: "After an hour it is too hot to hold. Is it safe to use?"
    kind: repair
    department: Workshop
    priority: high
    order: LC-10589
    tags: [safety]
    agent: tomas
    minutes_between: 40
    then:
      - Assign
      - !Reply "Please unplug it and do not use it again. A new one leaves today."
      - !AddCollaborator "maya"
      - !Note "Asked her to return the old charger so that we can open it."
      - !Snooze 72
  - hours_ago: 19
    from: Jamal Carter
    title: "Do you ship to the Canary Islands?"
    text: "The checkout does not accept my postcode."
    kind: question
    department: Orders
    priority: low
  - hours_ago: 12
    from: Grace Whitfield
    title: "Basket for the front rack"
    text: "Does the wicker basket fit the Commuter, and how much may it carry?"
    kind: question
    department: Orders
    priority: low
  - hours_ago: 9
    from: Marcus Bell
    title: "Refund has not arrived"
    text: "You confirmed the return of the child seat ten days ago."
    kind: payment
    department: Billing
    priority: high
    agent: jonas
    minutes_between: 100
    then:
      - Assign
      - !Reply "The bank can take a few days. I will check with them."
      - !CustomerReply "That is what you said last time. We cancel our next order unless you answer today."
  - hours_ago: 7
    from: Ingrid Solberg
    title: "Saddle slips down while riding"
    text: "I have tightened the clamp to 5 Nm, and it still sinks."
    kind: repair
    department: Workshop
    priority: medium
    order: LC-10603
  - hours_ago: 5
    from: Daniel Kowalski
    title: "Battery drains overnight"
    text: "I charge it fully in the evening and by morning it shows 60%, even with the bike switched off.\nIt started after last week's firmware update. I need the bike to get to work."
    kind: repair
    department: Workshop
    priority: high
    order: LC-10610
    tags: [battery, firmware]
    agent: maya
    minutes_between: 35
    then:
      - Assign
      - !Reply "Thank you, Daniel, and sorry for the trouble. Which version does the display show under Settings, About?"
      - !CustomerReply "It says 3.2.0. I lost another 40% last night."
      - !AddCollaborator "tomas"
      - !Note "@tomas this is the second report on 3.2.0. Is the fix for the sleep mode ready?"
      - !Reply "That version can keep the display awake. Until the fix is out, please **take the battery off the bike** at night."
  - hours_ago: 3
    from: Chloe Martin
    title: "Payment went through but no confirmation"
    text: "The money has left my account, but I have had no mail and see no order."
    kind: payment
    department: Billing
    priority: high
    order: LC-10617
    agent: priya
    minutes_between: 25
    then:
      - Assign
      - !Reply "I can see your payment and am looking for the order now."
  - hours_ago: 1.4
    from: Samuel Adeyemi
    title: "Front brake lever goes to the bar"
    text: "There is almost no braking at the front, and I can see oil on the hose."
    kind: repair
    department: Workshop
    priority: urgent
    order: LC-10624
    tags: [safety]
  - hours_ago: 0.6
    from: Hannah Vogel
    title: "Can delivery wait until the 4th?"
    text: "I am away next week and nobody will be at home."
    kind: delivery
    department: Orders
    priority: medium
    order: LC-10631
  - hours_ago: 0.1
    from: Victor Osei
    title: "Gift card for a bike fitting"
    text: "Do you sell vouchers that I can print at home?"
    kind: question
    department: Orders
    priority: low
