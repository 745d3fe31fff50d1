# The permissions of a fictional project tracker.
resources:
  - name: issues
    label: Issues
    description: Bugs, tasks and stories.
    scope: project
    actions: [create, read, update, delete, assign]
    ownable: [update, delete]
    member: [create, read, "update:own"]
  - name: comments
    label: Comments
    scope: project
    ownable: [update, delete]
    member: [create, read, "update:own", "delete:own"]
  - name: releases
    label: Releases
    scope: project
    actions: [create, read, publish, roll_back]
    member: [read]
  - name: dashboards
    label: Dashboards
    ownable: [update, delete]
    member: [read]
  - name: integrations
    label: Integrations
    description: Webhooks and connected services.
    actions: [read, manage]
  - name: billing
    label: Billing
    description: The plan and its invoices.
    actions: [read, manage]
  - name: payout_accounts
    label: Payout accounts
    description: Where a contractor is paid.
    scope: personal
    actions: [read, link]
scopes:
  triage: [issues:read, issues:update, issues:assign]
