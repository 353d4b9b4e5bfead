"""The routes for signing in and for accounts."""

from django.contrib.auth import views as auth
from django.urls import path

from curation.views import account, joining, sign_on, signing_in, users

patterns = [
    path("sign-in", signing_in.SignIn.as_view(), name="sign-in"),
    path("sign-on", sign_on.start, name="sign-on"),
    path("sign-on/done", sign_on.done, name="sign-on-done"),
    path("sign-out", auth.LogoutView.as_view(), name="sign-out"),
    path("password", signing_in.Forgotten.as_view(), name="forgotten"),
    path("password/<uidb64>/<token>", signing_in.SetPassword.as_view(), name="set-password"),
    path("join/<secret>", joining.join, name="join"),
    path("account", account.account, name="account"),
    path("account/password", account.change_password, name="account-password"),
    path("account/email", account.change_email, name="account-email"),
    path("account/sign-on", account.connect, name="account-sign-on"),
    path("account/tokens/<int:token>/revoke", account.revoke_token, name="token-revoke"),
    path("users", users.users, name="users"),
    path("users/<int:user>", users.change, name="user-change"),
]
