"""The routes of the Settings tab."""

from django.urls import path

from curation.views import dependents, members, preferences, retirement, values
from curation.views.data import remotes

patterns = [
    path("settings", members.members, name="settings"),
    path("settings/members/<int:member>", members.change_role, name="member-role"),
    path("settings/members/<int:member>/remove", members.remove, name="member-remove"),
    path(
        "settings/invitations/<int:invitation>/withdraw",
        members.withdraw_invitation,
        name="invitation-withdraw",
    ),
    path("settings/general", preferences.general, name="settings-general"),
    path("settings/retirement", retirement.retirement, name="settings-retirement"),
    path("settings/checks", dependents.held_files, name="settings-dependents"),
    path("settings/values", values.values, name="settings-values"),
    path("settings/store", remotes.settings, name="settings-store"),
    path("settings/delete", preferences.delete, name="settings-delete"),
]
